"""Every choice of a training run, checked before any work starts.

A plan begins with the user's choices, in `Plan.of`. As training sees the source, the words and the
links, each `for_` method makes the choices that the user has left open.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from importlib.metadata import version
from typing import Any, Self, TypeVar

import numpy as np

from treeway.alignment.node_runs import DEFAULT_WITHOUT_GOLD, TreeAlignerRun
from treeway.corpus.links import Links
from treeway.corpus.parallel import Corpus
from treeway.corpus.text import Text
from treeway.errors import TreewayError
from treeway.grammar.kinds import RuleKind
from treeway.grammar.scoring import RuleSettings
from treeway.host.extractors import kind_of, uses_node_links
from treeway.host.features import FeaturePlugin, as_feature, create_feature
from treeway.host.options import (
    Options,
    check_names,
    choices,
    configure,
    defaults,
    layered,
    resolve,
)
from treeway.host.registry import Kind, Registry
from treeway.lm.settings import LanguageModelSettings
from treeway.model.manifest import ROLES, Manifest
from treeway.model.systems import (
    BY_THE_DATA,
    CLASSES,
    NETWORK,
    SECOND_ALIGNMENT,
    SECOND_LANGUAGE_MODEL,
    VARIETIES,
    System,
    aligner_options,
    for_paths_alone,
)
from treeway.progress import notice
from treeway.raw.conventions import RawSettings
from treeway.reordering.distance import moves_far
from treeway.search.cover.decoder import CoverSettings
from treeway.search.settings import SearchSettings
from treeway.subwords.pieces import is_letters
from treeway.subwords.splitters import SPLITTERS, SubwordSettings
from treeway.training.given import Given
from treeway.tuning.loop import TuningSettings

T = TypeVar("T")

_WORDS_FOR_NOVELTY = 10_000
"""In a smaller text, words that were seen once tell nothing."""

# The least share of words that were seen once, from which a choice is made.
_NOVELTY_FOR_BACKOFF = 0.025  # In the source.
_NOVELTY_OF_SPARSE = 0.04  # In either side.
_NOVELTY_FOR_SUBWORDS = 0.1  # In the target.
_NOVELTY_FOR_CLASSES = 0.02  # In the target: German captions gain at 0.027, French not at 0.011.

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

    def __post_init__(self) -> None:
        """Making each part checks its name and its options."""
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

    @classmethod
    def of(
        cls,
        system: System,
        given: Given,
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
    ) -> Self:
        """The system's own choices stand for those that the user has left open."""
        if given.links is not None and aligner is not None:
            raise TreewayError("give --links or --aligner, not both")
        extractors = tuple(extractors or system.extractors)
        options, tree_aligner = constrained(
            extractors, registry, options, constraint, tree_aligner, given.node_links is not None
        )
        plan = cls(
            system,
            (aligner or system.aligner) if given.links is None else None,
            extractors,
            options,
            registry,
            seed,
            added=tuple(added),
            without=tuple(without),
            tree_aligner=tree_aligner,
            parser=parser,
            tokenisers=tuple(tokenisers),
        )
        return plan._seeded()._for_paths_alone()._for_ready_parts(given)

    def _seeded(self) -> Self:
        """Each plugin whose option `seed` is a number gets the run's, unless the user set it."""
        seeded = {
            name: {"seed": self.seed}
            for name, kind in self._plugins().items()
            if type(defaults(self.registry.entry(kind, name).cls).get("seed")) is int
        }
        return self._suggesting(seeded)

    def _for_paths_alone(self) -> Self:
        if not self.system.searches or self.kinds != [RuleKind.PATH]:
            return self
        suggested = for_paths_alone(self.features).options
        used = [*self.extractors, *self._groups()]
        return self._suggesting({name: own for name, own in suggested.items() if name in used})

    def _for_ready_parts(self, given: Given) -> Self:
        """Checks the parts of a model that the user brings, and adds the feature that they need."""
        system, has_monolingual = self.system, given.monolingual is not None
        if given.phrase_table is not None and RuleKind.PHRASE not in self.kinds:
            raise TreewayError("--phrase-table needs a system with phrases: phrase or auto")
        if given.lm is not None and not self.features:
            notice(
                f"the system {system.name!r} uses no language model, so {given.lm} is left unread"
            )
        if given.lm is not None and "lm" in self.options and not has_monolingual:
            raise TreewayError(
                "the options lm.* are for estimating a model; leave them or --lm out"
            )
        if has_monolingual and given.second_lm is not None:
            raise TreewayError("give --monolingual or --second-lm, not both")
        if has_monolingual or given.second_lm is not None:
            if not system.searches:
                raise TreewayError(
                    f"the system {system.name!r} uses no language model; use --system path"
                )
            return self._adding(SECOND_LANGUAGE_MODEL)
        if SECOND_LANGUAGE_MODEL in self.features:
            notice(f"the feature {SECOND_LANGUAGE_MODEL!r} needs --monolingual or --second-lm")
        return self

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
        """With what suits the corpus's size and its share of new forms."""
        plan, target = self, corpus.target
        if self.aligner and (options := aligner_options(self.aligner, len(target.ids))):
            plan = plan._suggesting({self.aligner: options})
        if not self.system.searches:
            return plan
        source_novelty, target_novelty = _novelty(corpus.source), _novelty(target)
        if source_novelty > _NOVELTY_FOR_BACKOFF:
            plan = plan._suggesting({"search": {"backoff": True}})
        if max(source_novelty, target_novelty) > _NOVELTY_OF_SPARSE:
            plan = replace(plan._adding(VARIETIES), is_sparse=True)
        needs_words = bool(has_word_tables or target.trees or target.phrases)
        plan = plan._with_splitter(target_novelty > _NOVELTY_FOR_SUBWORDS, needs_words)
        reranks_trees = plan.uses_trees and NETWORK in plan.features
        if reranks_trees and not plan.has_pieces and target_novelty > _NOVELTY_FOR_CLASSES:
            plan = plan._adding(CLASSES)
        return plan

    def _with_splitter(self, is_rich: bool, needs_words: bool) -> Self:
        """Target words are cut only if nothing that was given counts on them."""
        if self.settings(SubwordSettings).target == "auto":
            return self._setting("subwords", target="bpe" if is_rich and not needs_words else "off")
        if self.has_pieces and needs_words:
            raise TreewayError(
                "subwords.target would cut the words that target trees, --lm, --second-lm or "
                "--phrase-table have whole; leave one of them out"
            )
        return self

    def for_links(self, links: Links) -> Self:
        """With `search.far` as the links suggest, unless the user has set it."""
        if not self.system.searches or not moves_far(links):
            return self
        return self._suggesting({"search": {"far": True}})

    def second_alignment(self) -> Self | None:
        """The plan whose aligner gives further links for rules: of pieces, or of sparse phrases."""
        if self.has_pieces and self.aligner:
            return self
        own = self.options.get(self.aligner or "", {})
        is_usual = self.aligner == "agreement" and own["symmetrise"] == "forward"
        if not (self.is_sparse and is_usual) or self.uses_trees or self.tree_aligner:
            return None
        return self._setting("agreement", **SECOND_ALIGNMENT)

    def _suggesting(self, suggested: Options) -> Self:
        """With those of the options that the user has not set."""
        return replace(self, options=layered(suggested, self.options)) if suggested else self

    def _setting(self, name: str, **values: object) -> Self:
        return replace(self, options=layered(self.options, {name: values}))

    def _adding(self, feature: str) -> Self:
        return replace(self, added=(*self.added, feature))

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

    @property
    def has_pieces(self) -> bool:
        return self.settings(SubwordSettings).target in SPLITTERS

    def check_trees(self, source: Text, name: str) -> None:
        if self.uses_trees and source.trees is None and not self.parser:
            raise TreewayError(
                f"{name} has no source trees, which path and tree rules need; give --parser, "
                "give it as CoNLL-U, or use --system phrase"
            )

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


def _novelty(text: Text) -> float:
    """The chance that the next word is a new form, by Good and Turing; 0 if too little is known."""
    if len(text.ids) < _WORDS_FOR_NOVELTY:
        return 0.0
    once = np.flatnonzero(text.word_counts() == 1).tolist()
    return sum(map(is_letters, text.vocabulary.words(once))) / len(text.ids)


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
