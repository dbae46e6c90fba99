"""Every choice of a training run, checked before any work starts."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from importlib.metadata import version
from typing import Any, Self, TypeVar

from treeway.alignment.node_runs import DEFAULT_WITHOUT_GOLD, TreeAlignerRun
from treeway.corpus.links import Links
from treeway.corpus.parallel import Corpus
from treeway.corpus.text import Text
from treeway.errors import TreewayError
from treeway.files.streams import FilePath
from treeway.grammar.kinds import RuleKind
from treeway.grammar.scoring import RuleSettings
from treeway.host.extractors import kind_of, uses_node_links
from treeway.host.features import FeaturePlugin, as_feature, create_feature
from treeway.host.options import Options, check_names, choices, configure, defaults, resolve
from treeway.host.registry import Kind, Registry
from treeway.lm.settings import LanguageModelSettings
from treeway.model.manifest import Manifest
from treeway.model.systems import (
    ALIGNER_OPTIONS,
    BREAKS,
    BY_THE_DATA,
    CLASSES,
    LARGE_CORPUS_THRESHOLD,
    LARGE_CORPUS_WORDS,
    LINK_THRESHOLD,
    PATHS_ALONE,
    QUICK_PATHS,
    SECOND_ALIGNMENT,
    SECOND_LANGUAGE_MODEL,
    VARIETIES,
    System,
)
from treeway.progress import notice
from treeway.raw.conventions import RawSettings
from treeway.reordering.distance import moves_far
from treeway.search.cover.decoder import CoverSettings
from treeway.search.forest_decoder import SearchSettings
from treeway.subwords.splitters import SPLITTERS, SubwordSettings, novelty
from treeway.tuning.loop import TuningSettings

T = TypeVar("T")

_NOVELTY_FOR_BACKOFF, _NOVELTY_FOR_SUBWORDS, _NOVELTY_OF_SPARSE = 0.025, 0.1, 0.04
"""The least share of words that were seen once: in the source, in the target, and in either."""
_NOVELTY_FOR_CLASSES = 0.02
"""The same for the target: German captions gain at 0.027, and French ones do not at 0.011."""

SETTINGS: dict[str, type] = {
    "raw": RawSettings,
    "subwords": SubwordSettings,
    "rules": RuleSettings,
    "cover": CoverSettings,
    "lm": LanguageModelSettings,
    "search": SearchSettings,
    "tuning": TuningSettings,
}
"""The host's own groups of options."""
ROLES = {
    Kind.WORD_ALIGNER: "aligner",
    Kind.TREE_ALIGNER: "tree_aligner",
    Kind.EXTRACTOR: "extractors",
    Kind.FEATURE: "features",
    Kind.PARSER: "parser",
    Kind.TOKENISER: "tokenisers",
}
"""What a manifest calls the plugins of each kind."""


@dataclass(frozen=True)
class Plan:
    system: System
    aligner: str | None
    """None if the links are given."""
    extractors: tuple[str, ...]
    options: Options
    registry: Registry
    seed: int
    added: tuple[str, ...] = ()
    without: tuple[str, ...] = ()
    """Features besides those of the system, and those of its own that are left out."""
    tree_aligner: str | None = None
    """None if the node links are given, or not needed."""
    parser: str | None = None
    tokenisers: tuple[str, ...] = ()
    """With `--raw`, that of the source and that of the target."""
    is_sparse: bool = False
    """Whether the corpus has many words that it has only once."""

    @classmethod
    def of(
        cls,
        system: System,
        registry: Registry,
        options: Options,
        seed: int,
        *,
        aligner: str | None,
        extractors: Sequence[str],
        constraint: str | None,
        tree_aligner: str | None,
        parser: str | None,
        tokenisers: Sequence[str],
        added: Sequence[str],
        without: Sequence[str],
        has_links: bool,
        has_node_links: bool,
    ) -> Self:
        """The system's own choices stand for those that the user has left open."""
        if has_links and aligner is not None:
            raise TreewayError("give --links or --aligner, not both")
        aligner = None if has_links else aligner or system.aligner
        if aligner and aligner in ALIGNER_OPTIONS:
            options = {**options, aligner: {**ALIGNER_OPTIONS[aligner], **options.get(aligner, {})}}
        names = tuple(extractors or system.extractors)
        options, tree_aligner = constrained(
            names, registry, options, constraint, tree_aligner, has_node_links
        )
        others = tuple(added), tuple(without), tree_aligner, parser, tuple(tokenisers)
        return cls(system, aligner, names, options, registry, seed, *others)._seeded()._for_paths()

    def _for_paths(self) -> Self:
        if not self.system.searches or self.kinds != [RuleKind.PATH]:
            return self
        plan = self._suggesting("search", breaks=BREAKS in self.features)
        if "network" not in self.features:
            plan = plan._suggesting("search", **QUICK_PATHS)
        for group, values in PATHS_ALONE.items():
            if group in (*self.extractors, *self._groups()):
                plan = plan._suggesting(group, **values)
        return plan

    def _seeded(self) -> Self:
        """Each plugin whose option `seed` is a number gets the run's, unless the user set it."""
        seeded = {
            name: {"seed": self.seed, **self.options.get(name, {})}
            for name, kind in self._plugins().items()
            if type(defaults(self.registry.entry(kind, name).cls).get("seed")) is int
        }
        return replace(self, options={**self.options, **seeded}) if seeded else self

    def __post_init__(self) -> None:
        members = self.create_tree_aligner().members if self.tree_aligner else {}
        check_names(self.options, [*self._plugins(), *self._groups(), *members])
        for name in self._groups():
            configure(SETTINGS[name], name, self.options)
        if self.aligner:
            self.registry.create(Kind.WORD_ALIGNER, self.aligner, self.options)
        if not self.system.searches and self.kinds != [RuleKind.PATH]:
            raise TreewayError(f"the system {self.system.name!r} takes only path rules")
        if self.parser:
            self.registry.create(Kind.PARSER, self.parser, self.options)
            if not self.uses_trees:
                raise TreewayError("phrases use no trees; leave --parser out")
        for name in self.tokenisers:
            self.registry.create(Kind.TOKENISER, name, self.options)
        features = map(as_feature, self.create_features())
        if self.system.searches and not any(feature.weights for feature in features):
            raise TreewayError("at least one feature must remain that has weights")

    @cached_property
    def kinds(self) -> list[RuleKind]:
        """That of each extractor."""
        kinds = list(map(kind_of, self.create_extractors()))
        for kind in kinds:
            if kinds.count(kind) > 1:
                raise TreewayError(f"two extractors make {kind} rules; choose one")
        return kinds

    @property
    def uses_trees(self) -> bool:
        return self.kinds != [RuleKind.PHRASE]

    @cached_property
    def features(self) -> tuple[str, ...]:
        system = self.system
        if not system.searches and (self.added or self.without):
            raise TreewayError(f"the system {system.name!r} has no features; use --system path")
        names = dict.fromkeys([*system.features(self.kinds), *self.added])
        for name in self.without:
            if name not in (*names, *BY_THE_DATA):
                raise TreewayError(
                    f"there is no feature {name!r} to leave out; {choices(name, names)}"
                )
        return tuple(name for name in names if name not in self.without)

    def for_given(
        self,
        phrase_table: FilePath | None,
        lm: FilePath | None,
        has_monolingual: bool,
        second_lm: FilePath | None,
    ) -> Self:
        """Checks the parts of a model that the user brings, and adds the feature that they need."""
        if phrase_table is not None and RuleKind.PHRASE not in self.kinds:
            raise TreewayError("--phrase-table needs a system with phrases: phrase or auto")
        if lm is not None and not self.features:
            notice(
                f"the system {self.system.name!r} uses no language model, so {lm} is left unread"
            )
        if lm is not None and "lm" in self.options and not has_monolingual:
            raise TreewayError(
                "the options lm.* are for estimating a model; leave them or --lm out"
            )
        if has_monolingual and second_lm is not None:
            raise TreewayError("give --monolingual or --second-lm, not both")
        if has_monolingual or second_lm is not None:
            if not self.system.searches:
                raise TreewayError(
                    f"the system {self.system.name!r} uses no language model; use --system path"
                )
            return replace(self, added=(*self.added, SECOND_LANGUAGE_MODEL))
        if SECOND_LANGUAGE_MODEL in self.features:
            notice(f"the feature {SECOND_LANGUAGE_MODEL!r} needs --monolingual or --second-lm")
        return self

    def check_trees(self, source: Text, name: str) -> None:
        if self.uses_trees and source.trees is None and not self.parser:
            raise TreewayError(
                f"{name} has no source trees, which path and tree rules need; give --parser, "
                "give it as CoNLL-U, or use --system phrase"
            )

    def for_source(self, source: Text) -> Self:
        """On plain text, `auto` keeps what needs no trees."""
        if source.trees is not None or self.parser:
            return self
        if self.extractors == self.system.extractors and RuleKind.PHRASE in self.kinds:
            kept = self.extractors[self.kinds.index(RuleKind.PHRASE)]
            unused = set(self.extractors) - {kept}
            options = {name: own for name, own in self.options.items() if name not in unused}
            return replace(self, extractors=(kept,), options=options)
        return self

    def for_words(self, corpus: Corpus, *, has_word_tables: bool) -> Self:
        """With what suits the corpus's size and its share of new forms, unless the user chose.

        Words are cut only if nothing that was given counts on them.
        """
        plan, target = self, corpus.target
        if self.aligner == "agreement":
            is_large = len(target.ids) >= LARGE_CORPUS_WORDS
            threshold = LARGE_CORPUS_THRESHOLD if is_large else LINK_THRESHOLD
            plan = plan._suggesting("agreement", threshold=threshold)
        if not self.system.searches:
            return plan
        if novelty(corpus.source) > _NOVELTY_FOR_BACKOFF:
            plan = plan._suggesting("search", backoff=True)
        if max(novelty(corpus.source), novelty(target)) > _NOVELTY_OF_SPARSE:
            plan = replace(plan, added=(*plan.added, VARIETIES), is_sparse=True)
        needs_words = has_word_tables or target.trees or target.phrases
        if self.settings(SubwordSettings).target == "auto":
            is_rich = not needs_words and novelty(target) > _NOVELTY_FOR_SUBWORDS
            own = {**self.options.get("subwords", {}), "target": "bpe" if is_rich else "off"}
            plan = replace(plan, options={**plan.options, "subwords": own})
        elif self.has_pieces and needs_words:
            raise TreewayError(
                "subwords.target would cut the words that target trees, --lm, --second-lm or "
                "--phrase-table have whole; leave one of them out"
            )
        reranks_trees = plan.uses_trees and "network" in plan.features
        if reranks_trees and not plan.has_pieces and novelty(target) > _NOVELTY_FOR_CLASSES:
            plan = replace(plan, added=(*plan.added, CLASSES))
        return plan

    @property
    def has_pieces(self) -> bool:
        return self.settings(SubwordSettings).target in SPLITTERS

    def second_alignment(self) -> Self | None:
        """The plan whose aligner gives further links for rules: of pieces, or of sparse phrases."""
        if self.has_pieces and self.aligner:
            return self
        own = self.options.get(self.aligner or "", {})
        is_usual = self.aligner == "agreement" and own["symmetrise"] == "forward"
        if not (self.is_sparse and is_usual) or self.uses_trees or self.tree_aligner:
            return None
        return replace(self, options={**self.options, "agreement": {**own, **SECOND_ALIGNMENT}})

    def for_links(self, links: Links) -> Self:
        """With `search.far` as the links suggest, unless the user has set it."""
        if not self.system.searches or not moves_far(links):
            return self
        return self._suggesting("search", far=True)

    def _suggesting(self, group: str, **values: object) -> Self:
        options = {**values, **self.options.get(group, {})}
        return replace(self, options={**self.options, group: options})

    def settings(self, cls: type[T]) -> T:
        name = next(name for name, group in SETTINGS.items() if group is cls)
        return configure(cls, name, self.options)

    def create_extractors(self) -> list[Any]:
        return [
            self.registry.create(Kind.EXTRACTOR, name, self.options) for name in self.extractors
        ]

    def create_tree_aligner(self) -> TreeAlignerRun:
        assert self.tree_aligner is not None
        return TreeAlignerRun(self.tree_aligner, self.registry, self.options, self.seed)

    def create_features(self) -> list[FeaturePlugin]:
        return [create_feature(self.registry, name, self.options) for name in self.features]

    def manifest(self) -> Manifest:
        plugins: dict[str, dict[str, str]] = {role: {} for role in ROLES.values()}
        classes = {name: SETTINGS[name] for name in self._groups()}
        for name, kind in self._plugins().items():
            entry = self.registry.entry(kind, name)
            plugins[ROLES[kind]][name], classes[name] = entry.origin, entry.cls
        options = {
            name: resolve(cls, name, self.options.get(name, {})) for name, cls in classes.items()
        }
        return Manifest(self.system.name, version("treeway"), self.seed, plugins, options, {})

    def _groups(self) -> list[str]:
        own = ["subwords", "lm", "search", "tuning"] if self.system.searches else ["cover"]
        return ["raw"] * bool(self.tokenisers) + ["rules", *own]

    def _plugins(self) -> dict[str, Kind]:
        aligners = [(self.aligner, Kind.WORD_ALIGNER), (self.tree_aligner, Kind.TREE_ALIGNER)]
        named = [(name, kind) for name, kind in aligners if name]
        named += [(self.parser, Kind.PARSER)] if self.parser else []
        named += [(name, Kind.TOKENISER) for name in dict.fromkeys(self.tokenisers)]
        named += [(name, Kind.EXTRACTOR) for name in self.extractors]
        named += [(name, Kind.FEATURE) for name in self.features]
        names = [*self._groups(), *(name for name, _ in named)]
        for name in names:
            if names.count(name) > 1:
                raise TreewayError(f"two parts of this run are named {name!r}; rename the plugin")
        return dict(named)


def constrained(
    extractors: Sequence[str],
    registry: Registry,
    options: Options,
    constraint: str | None,
    tree_aligner: str | None,
    has_node_links: bool,
) -> tuple[Options, str | None]:
    """The options with the extractors' `constraint` set, and the tree aligner that they need.

    Naming a source of node links, and no constraint, asks for EWoS.
    """
    if tree_aligner and has_node_links:
        raise TreewayError("give --node-links or --tree-aligner, not both")
    options = dict(options)
    if chosen := constraint or ("ewos" if tree_aligner or has_node_links else None):
        for name in extractors:
            if "constraint" in defaults(registry.entry(Kind.EXTRACTOR, name).cls):
                options[name] = {"constraint": chosen, **options.get(name, {})}
    created = (registry.create(Kind.EXTRACTOR, name, options) for name in extractors)
    if any(map(uses_node_links, created)):
        return options, None if has_node_links else tree_aligner or DEFAULT_WITHOUT_GOLD
    if tree_aligner or has_node_links or constraint not in (None, "words"):
        raise TreewayError(
            "no extractor of this run uses node links; phrase, stsg and stssg do, with the "
            "--constraint nodes, dirc or ewos"
        )
    return options, None
