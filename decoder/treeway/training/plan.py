"""Every choice of a training run, checked before any work starts."""

from collections.abc import Sequence
from dataclasses import dataclass
from importlib.metadata import version
from typing import Any, TypeVar

from treeway.errors import TreewayError
from treeway.grammar.counting import RuleSettings
from treeway.host.features import create_feature
from treeway.host.options import Options, check_names, choices, configure, resolve
from treeway.host.registry import Kind, Registry
from treeway.lm.kneser_ney import LanguageModelSettings
from treeway.model.manifest import Manifest
from treeway.model.systems import System
from treeway.search.cover_decoder import CoverSettings
from treeway.search.forest_decoder import SearchSettings
from treeway.training.tuning import TuningSettings

T = TypeVar("T")

SETTINGS: dict[str, type] = {
    "rules": RuleSettings,
    "cover": CoverSettings,
    "lm": LanguageModelSettings,
    "search": SearchSettings,
    "tuning": TuningSettings,
}
"""The host's own groups of options."""


@dataclass(frozen=True)
class Plan:
    system: System
    aligner: str | None
    """None if the links are given."""
    extractor: str
    features: tuple[str, ...]
    options: Options
    registry: Registry
    seed: int

    def __post_init__(self) -> None:
        check_names(self.options, [*self._plugins(), *self._groups()])
        for name in self._groups():
            configure(SETTINGS[name], name, self.options)
        for name, kind in self._plugins().items():
            self.registry.create(kind, name, self.options)
        self.create_features()

    def settings(self, cls: type[T]) -> T:
        name = next(name for name, group in SETTINGS.items() if group is cls)
        return configure(cls, name, self.options)

    def create_extractor(self) -> Any:
        return self.registry.create(Kind.EXTRACTOR, self.extractor, self.options)

    def create_features(self) -> list[Any]:
        return [create_feature(self.registry, name, self.options) for name in self.features]

    def manifest(self) -> Manifest:
        roles = {
            Kind.WORD_ALIGNER: "aligner",
            Kind.EXTRACTOR: "extractor",
            Kind.FEATURE: "features",
        }
        plugins: dict[str, dict[str, str]] = {role: {} for role in roles.values()}
        classes = {name: SETTINGS[name] for name in self._groups()}
        for name, kind in self._plugins().items():
            entry = self.registry.entry(kind, name)
            plugins[roles[kind]][name], classes[name] = entry.origin, entry.cls
        options = {
            name: resolve(cls, name, self.options.get(name, {})) for name, cls in classes.items()
        }
        return Manifest(self.system.name, version("treeway"), self.seed, plugins, options, {})

    def _groups(self) -> list[str]:
        return ["rules", "lm", "search", "tuning"] if self.system.features else ["rules", "cover"]

    def _plugins(self) -> dict[str, Kind]:
        named = [(self.aligner, Kind.WORD_ALIGNER)] if self.aligner else []
        named += [
            (self.extractor, Kind.EXTRACTOR),
            *((name, Kind.FEATURE) for name in self.features),
        ]
        names = [*self._groups(), *(name for name, _ in named)]
        for name in names:
            if names.count(name) > 1:
                raise TreewayError(f"two parts of this run are named {name!r}; rename the plugin")
        return dict(named)


def chosen_features(
    system: System, added: Sequence[str], without: Sequence[str]
) -> tuple[str, ...]:
    if not system.features and (added or without):
        raise TreewayError(f"the system {system.name!r} has no features; use --system path")
    names = dict.fromkeys([*system.features, *added])
    for name in without:
        if name not in names:
            raise TreewayError(f"there is no feature {name!r} to leave out; {choices(name, names)}")
    chosen = tuple(name for name in names if name not in without)
    if system.features and not chosen:
        raise TreewayError("at least one feature must remain")
    return chosen
