"""What a check is, and what it is given."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from treeway.errors import PluginError
from treeway.host.options import Options
from treeway.host.registry import Entry, PluginSource, Registry


@dataclass(frozen=True)
class Trial:
    """The plugin under test, and an empty folder to work in."""

    entry: Entry
    folder: Path
    options: Options
    plugins: tuple[PluginSource, ...] = ()

    @property
    def name(self) -> str:
        return self.entry.name

    @property
    def arguments(self) -> dict[str, Any]:
        """What each library call needs to find and set up the plugin."""
        return {"options": self.options, "plugins": self.plugins}

    def create(self) -> Any:
        return Registry(self.plugins).create(self.entry.kind, self.name, self.options)


@dataclass(frozen=True)
class Check:
    """A function that raises a TreewayError unless what its docstring says is true.

    Advice is about quality. The built-ins follow it, but a plugin works without doing so.
    """

    run: Callable[[Trial], None]
    advice: bool = False
    applies: Callable[[type], bool] = lambda cls: True

    @property
    def claim(self) -> str:
        return (self.run.__doc__ or self.run.__name__).strip()


def expect(holds: object, problem: str) -> None:
    if not holds:
        raise PluginError(problem)


def expect_same(first: list[Any], second: list[Any], unit: str, difference: str) -> None:
    """`difference` reads like "on a second run"."""
    for number, (one, other) in enumerate(zip(first, second, strict=True), 1):
        expect(one == other, f"{unit} {number} got {one!r}, but {other!r} {difference}")
