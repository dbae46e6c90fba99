"""Imports one plugin, and asks its hooks for the classes that it offers."""

import importlib.util
import os
import re
import sys
from collections.abc import Callable, Iterable
from contextlib import redirect_stdout
from hashlib import sha256
from pathlib import Path
from types import ModuleType

import pluggy

from treeway.errors import PluginError, TreewayError, blaming
from treeway.host import hooks
from treeway.host.options import choices
from treeway.parallel.recipes import PLUGIN_FILE_PREFIX

_HOOKS = [name for name in vars(hooks) if name.startswith(f"{hooks.PROJECT}_")]


def offered_classes(load: Callable[[], object], origin: str) -> list[tuple[str, type]]:
    """Each class of the plugin that `load` returns, after the name of its hook."""
    try:
        # What a plugin prints while it loads must not end up among a command's results.
        with blaming("loading it"), redirect_stdout(sys.stderr):
            manager = _manager_of(load())
            return [
                (hook, cls)
                for hook in _HOOKS
                for classes in getattr(manager.hook, hook)()
                for cls in _classes(classes, hook)
            ]
    except TreewayError as error:
        raise PluginError(f"the plugin {origin}: {error}") from error


def import_file(path: Path) -> ModuleType:
    """Run the file once for each content that it has."""
    source = path.read_bytes()
    name = PLUGIN_FILE_PREFIX + sha256(os.fsencode(path.resolve()) + source).hexdigest()[:16]
    if name not in sys.modules:
        spec = importlib.util.spec_from_file_location(name, path)
        assert spec is not None
        module = sys.modules[name] = importlib.util.module_from_spec(spec)
        try:
            exec(compile(source, path, "exec"), module.__dict__)
        except BaseException:
            del sys.modules[name]
            raise
    return sys.modules[name]


def forget_files() -> None:
    """Each plugin file will be run again when it is next asked for."""
    for name in [
        name for name in sys.modules if re.fullmatch(PLUGIN_FILE_PREFIX + "[0-9a-f]{16}", name)
    ]:
        del sys.modules[name]


def _manager_of(plugin: object) -> pluggy.PluginManager:
    manager = pluggy.PluginManager(hooks.PROJECT)
    manager.add_hookspecs(hooks)
    try:
        manager.register(plugin)
        manager.check_pending()
    except pluggy.PluginValidationError as error:
        if unknown := re.match(r"unknown hook '(\w+)'", str(error)):
            raise PluginError(f"{unknown[0]}; {choices(unknown[1], _HOOKS)}") from None
        raise PluginError("a hook must be a function that takes no arguments") from error
    marked = [hook for hook in _HOOKS if getattr(manager.hook, hook).get_hookimpls()]
    if unmarked := [hook for hook in _HOOKS if hasattr(plugin, hook) and hook not in marked]:
        raise PluginError(f"{unmarked[0]} must be marked @treeway.hookimpl")
    if not marked:
        raise PluginError("it has no function marked @treeway.hookimpl")
    return manager


def _classes(returned: object, hook: str) -> list[type]:
    if not isinstance(returned, Iterable):
        raise PluginError(f"{hook} must return a list of classes, not {returned!r}")
    classes = list(returned)
    for cls in classes:
        if not isinstance(cls, type):
            raise PluginError(f"{hook} must return classes, not {cls!r}")
    return classes
