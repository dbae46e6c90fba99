"""Finds plugins, keeps the classes that they register, and makes instances by name."""

import importlib.util
import inspect
import os
import sys
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from enum import Enum
from hashlib import sha256
from importlib.metadata import entry_points
from pathlib import Path
from types import ModuleType
from typing import Any

import pluggy

from treeway.blame import blaming, describe
from treeway.errors import PluginError, TreewayError
from treeway.host import hooks
from treeway.host.options import Options, choices, configure
from treeway.progress import notice

PluginSource = str | os.PathLike[str] | object
"""The path of a Python file, or a module or other object that has hook functions."""


class Kind(Enum):
    """A kind of plugin: what messages call it, its hook, and the method that it must have."""

    WORD_ALIGNER = ("aligner", "treeway_word_aligners", "align")
    TREE_ALIGNER = ("tree aligner", "treeway_tree_aligners", "align")
    EXTRACTOR = ("extractor", "treeway_extractors", None)
    FEATURE = ("feature", "treeway_features", None)
    PARSER = ("parser", "treeway_parsers", "parse")

    def __init__(self, noun: str, hook: str, method: str | None) -> None:
        self.noun = noun
        self.hook = hook
        self.method = method


@dataclass(frozen=True)
class Entry:
    """A registered class. `origin` is a package and its version, or a file's name."""

    kind: Kind
    name: str
    cls: type
    origin: str

    @property
    def summary(self) -> str:
        return inspect.cleandoc(self.cls.__doc__ or "").partition("\n")[0]


class Registry:
    """The installed plugins and the given ones.

    An installed plugin that is broken is listed in `failures` and harms no other. A given one
    that is broken is an error, since the user asked for it.
    """

    def __init__(self, plugins: Iterable[PluginSource] = ()) -> None:
        self.failures: list[str] = []
        self._entries: dict[tuple[Kind, str], Entry] = {}
        # The built-ins come first, so that they keep their names in a clash.
        points = entry_points(group=hooks.PROJECT)
        for point in sorted(points, key=lambda p: (not p.value.startswith("treeway_plugins."), p)):
            origin = f"{point.dist.name} {point.dist.version}" if point.dist else point.value
            try:
                self._register(point.load, origin)
            except PluginError as error:
                self.failures.append(str(error))
                notice(str(error))
        for plugin in plugins:
            self._register_given(plugin)

    def entries(self, kind: Kind) -> list[Entry]:
        return [entry for entry in self._entries.values() if entry.kind is kind]

    def entry(self, kind: Kind, name: str) -> Entry:
        if (kind, name) not in self._entries:
            known = [entry.name for entry in self.entries(kind)]
            raise TreewayError(f"there is no {kind.noun} named {name!r}; {choices(name, known)}")
        return self._entries[kind, name]

    def require(self, kind: Kind, name: str, origin: str, need: str) -> None:
        """Refuse a stored thing that lacks its plugin. `need` reads like "X needs the plugin"."""
        if (kind, name) not in self._entries:
            raise TreewayError(
                f"{need} {name!r} from {origin}; install it or give it with --plugin"
            )

    def create(self, kind: Kind, name: str, options: Options) -> Any:
        cls = self.entry(kind, name).cls
        with blaming(f"the {kind.noun} {name!r}"):
            return configure(cls, name, options)

    def _register_given(self, plugin: PluginSource) -> None:
        if not isinstance(plugin, str | os.PathLike):
            self._register(lambda: plugin, getattr(plugin, "__name__", type(plugin).__name__))
        elif (path := Path(plugin)).is_file() and path.suffix == ".py":
            self._register(lambda: _import_file(path), path.name)
        else:
            raise TreewayError(f"the plugin {path} is not an existing Python file")

    def _register(self, load: Callable[[], object], origin: str) -> None:
        """Add all of a plugin's classes, or none."""
        manager = pluggy.PluginManager(hooks.PROJECT)
        manager.add_hookspecs(hooks)
        try:
            manager.register(load())
            manager.check_pending()
            offered = [
                (kind, cls)
                for kind in Kind
                for classes in getattr(manager.hook, kind.hook)()
                for cls in classes
            ]
        except pluggy.PluginValidationError as error:
            valid = ", ".join(kind.hook for kind in Kind)
            problem = str(error).partition(" in plugin")[0].partition("\n")[0]
            raise PluginError(f"the plugin {origin}: {problem}; the hooks are {valid}") from error
        except Exception as error:
            raise PluginError(f"the plugin {origin} failed to load: {describe(error)}") from error
        if not any(getattr(manager.hook, kind.hook).get_hookimpls() for kind in Kind):
            raise PluginError(f"the plugin {origin} has no function marked @treeway.hookimpl")
        entries = dict(self._entries)
        for kind, cls in offered:
            entry = _checked(kind, cls, origin)
            if (taken := entries.setdefault((kind, entry.name), entry)).cls is not cls:
                raise PluginError(
                    f"the plugin {origin}: the {kind.noun} name {entry.name!r} is already "
                    f"used by {taken.origin}"
                )
        self._entries = entries


def _checked(kind: Kind, cls: object, origin: str) -> Entry:
    if not isinstance(cls, type):
        raise PluginError(f"the plugin {origin}: {kind.hook} must return classes, not {cls!r}")
    name = getattr(cls, "name", None)
    if not isinstance(name, str) or not name:
        raise PluginError(f"the plugin {origin}: the class {cls.__name__} needs a `name`")
    if kind.method and not callable(getattr(cls, kind.method, None)):
        raise PluginError(f"the plugin {origin}: the {kind.noun} {name!r} needs `{kind.method}`")
    return Entry(kind, name, cls, origin)


def _import_file(path: Path) -> ModuleType:
    """Run the file once for each content that it has."""
    source = path.read_bytes()
    name = "treeway_plugin_" + sha256(os.fsencode(path.resolve()) + source).hexdigest()[:16]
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
