"""Finds plugins, keeps the classes that they register, and makes instances by name."""

import inspect
import os
import re
import sys
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from enum import Enum
from functools import partial
from importlib.metadata import entry_points
from pathlib import Path
from typing import Any

from treeway.errors import PluginError, TreewayError, blaming
from treeway.host import hooks
from treeway.host.importing import import_file, offered_classes
from treeway.host.options import Options, choices, configure, defaults, resolve
from treeway.parallel.recipes import remade_by
from treeway.progress import notice

PluginSource = str | os.PathLike[str] | object
"""The path of a Python file, or a module or other object that has hook functions."""
_BUILT_IN = "treeway_plugins."


class Kind(Enum):
    """A kind of plugin: what messages call it, its hook, and the method that it must have."""

    WORD_ALIGNER = ("aligner", "treeway_word_aligners", "align")
    TREE_ALIGNER = ("tree aligner", "treeway_tree_aligners", "align")
    EXTRACTOR = ("extractor", "treeway_extractors", None)
    FEATURE = ("feature", "treeway_features", None)
    PARSER = ("parser", "treeway_parsers", "parse")
    TOKENISER = ("tokeniser", "treeway_tokenisers", "tokenise")
    METRIC = ("metric", "treeway_metrics", "measure")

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

    @property
    def deterministic(self) -> bool:
        """The class says that the same input and options always give the same output."""
        return getattr(self.cls, "deterministic", False) is True

    @property
    def version(self) -> str | None:
        """What the class says of itself, or of a tool that it calls."""
        version = getattr(self.cls, "version", None)
        return version if isinstance(version, str) else None


class Registry:
    """The installed plugins and the given ones.

    An installed plugin that is broken is listed in `failures` and harms no other. A given one
    that is broken is an error, since the user asked for it.
    """

    def __init__(self, plugins: Iterable[PluginSource] = (), only: Kind | None = None) -> None:
        """With `only`, the built-ins of other kinds are left out, which saves importing them."""
        self.failures: list[str] = []
        self._entries: dict[tuple[Kind, str], Entry] = {}
        # The built-ins come first, so that they keep their names in a clash.
        points = entry_points(group=hooks.PROJECT)
        for point in sorted(points, key=lambda p: (not p.value.startswith(_BUILT_IN), p)):
            if only and point.value.startswith(_BUILT_IN) and not only.hook.endswith(point.name):
                continue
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
            raise self._unknown(kind.noun, name, self.entries(kind))
        return self._entries[kind, name]

    def named(self, name: str) -> list[Entry]:
        """The classes with that name: one, or one for each of several kinds."""
        if found := [entry for entry in self._entries.values() if entry.name == name]:
            return found
        raise self._unknown("plugin", name, self._entries.values())

    def require(self, kind: Kind, name: str, origin: str, need: str) -> None:
        """Refuse a stored thing that lacks its plugin. `need` reads like "X needs the plugin"."""
        if (kind, name) not in self._entries:
            raise TreewayError(
                f"{need} {name!r} from {origin}; install it or give it with --plugin"
            )

    def create(self, kind: Kind, name: str, options: Options) -> Any:
        cls = self.entry(kind, name).cls
        with blaming(f"the {kind.noun} {name!r}"):
            plugin: Any = configure(cls, name, options)
        if kind in (Kind.FEATURE, Kind.PARSER):  # These go on to load what cannot be pickled.
            remade_by(plugin, partial(configure, cls, name, options))
        return plugin

    def seeded(
        self, kind: Kind, name: str, given: Mapping[str, Any], seed: int
    ) -> tuple[Any, Mapping[str, Any]]:
        """An instance, which has the seed if it takes one, and the values of all its options."""
        cls = self.entry(kind, name).cls
        if "seed" in defaults(cls):
            given = {"seed": seed, **given}
        return self.create(kind, name, {name: given}), resolve(cls, name, given)

    def _unknown(self, noun: str, name: str, known: Iterable[Entry]) -> TreewayError:
        others = [kind.noun for kind, taken in self._entries if taken == name]
        hint = choices(name, {entry.name for entry in known})
        problem = f"there is no {noun} named {name!r}"
        if others:
            return TreewayError(f"{problem}, but it is among the {others[0]}s; {hint}")
        if self.failures:
            return TreewayError(f"{problem}; {hint} (left out: {'; '.join(self.failures)})")
        return TreewayError(f"{problem}; {hint}")

    def _register_given(self, plugin: PluginSource) -> None:
        if not isinstance(plugin, str | os.PathLike):
            self._register(lambda: plugin, getattr(plugin, "__name__", type(plugin).__name__))
        elif (path := Path(plugin)).is_file() and path.suffix == ".py":
            self._register(lambda: import_file(path), path.name)
        else:
            raise TreewayError(f"the plugin {path} is not an existing Python file")

    def _register(self, load: Callable[[], object], origin: str) -> None:
        """Add all of a plugin's classes, or none."""
        entries = dict(self._entries)
        for hook, cls in offered_classes(load, origin):
            kind = next(kind for kind in Kind if kind.hook == hook)
            entry = _checked(kind, cls, origin)
            if not _same_class((taken := entries.setdefault((kind, entry.name), entry)).cls, cls):
                raise PluginError(
                    f"the plugin {origin}: the {kind.noun} name {entry.name!r} is already "
                    f"used by {taken.origin}; give {cls.__name__} another `name`"
                )
        self._entries = entries


def _checked(kind: Kind, cls: type, origin: str) -> Entry:
    name = getattr(cls, "name", None)
    if not isinstance(name, str) or not name:
        raise PluginError(f"the plugin {origin}: the class {cls.__name__} needs a `name`")
    if re.search(r"[\s=|]", name):  # These set names apart in --set and in n-best lists.
        raise PluginError(f"the plugin {origin}: the name {name!r} must have no blank, = or |")
    if kind.method and not callable(getattr(cls, kind.method, None)):
        raise PluginError(f"the plugin {origin}: the {kind.noun} {name!r} needs `{kind.method}`")
    return Entry(kind, name, cls, origin)


def _same_class(one: type, other: type) -> bool:
    """A file that is installed and also given is imported twice, and does not clash with itself."""
    if one.__module__ == other.__module__:
        return one is other
    files = [getattr(sys.modules.get(cls.__module__), "__file__", None) for cls in (one, other)]
    paths = [Path(file).resolve() for file in files if file]
    return one.__qualname__ == other.__qualname__ and len(paths) == 2 and paths[0] == paths[1]
