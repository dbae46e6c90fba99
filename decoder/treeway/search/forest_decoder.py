"""The systems that search a forest: match rules, score edges, prune, and list the best."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from treeway.corpus.arrays import Doubles
from treeway.corpus.sentence import Sentence
from treeway.grammar.kinds import RuleKind
from treeway.grammar.symbols import Symbols
from treeway.grammar.table import RuleTable
from treeway.search import span_forest
from treeway.search.backoff import Backoff
from treeway.search.consensus import Consensus
from treeway.search.derivations import Derivations, Trace
from treeway.search.feature_set import FeatureSet, Scorer
from treeway.search.forest import Forest
from treeway.search.gain import ToWords
from treeway.search.kbest import best_derivations
from treeway.search.matches import match
from treeway.search.path_forest import add_path_rules
from treeway.search.settings import SearchSettings
from treeway.search.source import Fixed, Request, Source
from treeway.search.translation import Describe, Step, Translation
from treeway.search.whole_words import in_words
from treeway.subwords.pieces import joined

_TRANSLATIONS_FOR_LONGER_RULES = 50
_FAR_SPANS = 3
_WORDS_A_GROUP = 200
_WIDER_AFTER_A_FAULT = 2
_LISTED_AFTER_A_FAULT = 100
_CUTS_A_TRANSLATION = 2
"""Different pieces may make the same words, so more derivations are listed than are wanted."""
_KINDS = (RuleKind.PATH, RuleKind.PHRASE, RuleKind.TREE)


@dataclass(frozen=True, eq=False)
class ForestDecoder:
    tables: Mapping[RuleKind, RuleTable]
    features: FeatureSet
    weights: Doubles
    settings: SearchSettings
    search_weights: Doubles | None = None
    """For the search, if its list is reranked with `weights`: it lacks some of the values."""
    consensus: Consensus | None = None
    """Ranks the reranked list by minimum Bayes risk."""

    @property
    def to_words(self) -> ToWords | None:
        """For BLEU and chrF of derivations, which may hold pieces. Translations hold words."""
        return (lambda tokens: joined(tokens).words) if self.symbols.has_pieces else None

    @property
    def reranks(self) -> bool:
        return (
            bool(self.features.scoring("translations") or self.consensus)
            and self.settings.rerank > 1
        )

    @property
    def needs_trees(self) -> bool:
        return RuleKind.PHRASE not in self.tables

    @property
    def uses_trees(self) -> bool:
        """A model that was trained without them has no labels."""
        return list(self.tables) != [RuleKind.PHRASE] or len(self.symbols.labels) > 0

    @property
    def symbols(self) -> Symbols:
        return next(iter(self.tables.values())).symbols

    @cached_property
    def _backoff(self) -> Backoff:
        return Backoff(self.tables)

    def fast(self, keep: Iterable[str] = ()) -> "ForestDecoder":
        """`--search fast`: hard pruning, no reranking, and only the phrases if there are any.

        The settings in `keep` stay as they are.
        """
        phrases = self.tables.get(RuleKind.PHRASE)
        return replace(
            self,
            tables=self.tables if phrases is None else {RuleKind.PHRASE: phrases},
            settings=self.settings.fast(keep, phrases=phrases is not None),
            search_weights=None,
        )

    def forest(
        self, sentence: Sentence, *, deletions: bool = True, fixed: Fixed | None = None
    ) -> Forest:
        """Plain text is translated by phrases alone."""
        settings, symbols = self.settings, self.symbols
        sentence = sentence if self.uses_trees else Sentence(sentence.words)
        source = Source.of(sentence, symbols, fixed)
        source = self._backoff.applied(source) if settings.backoff else source
        tables = self.tables if source.has_tree else {RuleKind.PHRASE: self.tables[RuleKind.PHRASE]}
        words = max(settings.translations, _TRANSLATIONS_FOR_LONGER_RULES)
        path_limits = [words, settings.arc_rules, settings.path_rules]
        rules = match(tables, source, path_limits, settings.span_rules, deletions=deletions)

        paths, phrases, trees = (kind in tables for kind in _KINDS)
        breaks = settings.breaks and not (phrases or trees)
        forest = Forest(source, rules, symbols.target, with_blocks=phrases or trees or breaks)
        if paths:
            add_path_rules(forest, rules.matcher, settings.translations, settings.siblings, breaks)
        if phrases or trees or breaks:
            span_forest.add_span_rules(forest, rules.matcher)
            if trees:
                span_forest.add_node_joins(forest, source.binary_trees, settings.span)
            far = settings.far and not (paths or trees)
            span_forest.add_free_joins(forest, settings.span * (_FAR_SPANS if far else 1))
        return forest

    def derivations(self, forest: Forest, k: int, *, traced: bool = False) -> Derivations:
        """Those of up to `k` distinct translations, the best first."""
        return self._derivations([forest], k, traced)[0]

    def decode(
        self, sentence: Sentence, k: int, *, fixed: Fixed | None = None
    ) -> list[Translation]:
        return self.decode_each([(sentence, fixed or {})], k)[0]

    def decode_each(
        self,
        requests: Sequence[Request],
        k: int,
        *,
        deletions: bool = True,
        describe: Describe | None = None,
        linked: bool = False,
    ) -> list[list[Translation]]:
        """Up to `k` distinct translations each, the best first. With `describe`, they are `linked`.

        A few sentences take each step together, which keeps its code in the processor's cache.
        """
        lists: list[list[Translation]] = []
        listed = k * _CUTS_A_TRANSLATION if self.symbols.has_pieces and k > 1 else k
        for group in _groups(requests, _WORDS_A_GROUP if self.features.thread_safe else 0):
            forests = [self.forest(each, deletions=deletions, fixed=fixed) for each, fixed in group]
            found = self._derivations(forests, listed, traced=describe is not None, sound=True)
            lists += map(partial(self._translations, describe, linked), forests, found)
        return [found[:k] for found in lists]

    def _derivations(
        self, forests: list[Forest], k: int, traced: bool, sound: bool = False
    ) -> list[Derivations]:
        """With `sound`, a best one with faults gives way to those whose faults cost least."""
        features, settings, reranks = self.features, self.settings, self.reranks
        weights = self.weights if self.search_weights is None else self.search_weights

        def search(
            forest: Forest, scorers: dict[str, Scorer], k: int = k, width: int = 1
        ) -> Derivations:
            combined = features.combined(scorers, forest, weights)
            words = len(forest.source)
            edges, beam = width * settings.edges * words, width * settings.beam
            listed = max(k, settings.reranked(words)) if reranks else k
            return best_derivations(combined, edges, beam, listed, traced)

        def rerank(forest: Forest, scorers: dict[str, Scorer], listed: Derivations) -> Derivations:
            if not reranks:
                return listed
            listed = features.rescored(scorers, forest, listed, self.weights)
            if self.consensus is None:
                return listed
            return replace(
                listed, agreement=self.consensus.agreement(listed, forest, self.to_words)
            )

        def choose(forest: Forest, scorers: dict[str, Scorer], listed: Derivations) -> Derivations:
            faults = features.faults(scorers, forest, listed) if sound else None
            if faults is None or faults[listed.merits.argmax()] <= 0:
                return listed.best(k) if reranks else listed
            if not reranks or faults.min() > 0:
                more = search(forest, scorers, max(k, _LISTED_AFTER_A_FAULT), _WIDER_AFTER_A_FAULT)
                listed = rerank(forest, scorers, more)
                faults = features.faults(scorers, forest, listed)
            return listed.best(k, among=faults == faults.min())

        with features.turn():
            scorers = features.scorers(forests)
            lists = list(map(search, forests, scorers))
            lists = list(map(rerank, forests, scorers, lists))
            return list(map(choose, forests, scorers, lists))

    def _translations(
        self, describe: Describe | None, linked: bool, forest: Forest, found: Derivations
    ) -> list[Translation]:
        translations = []
        for number, each in enumerate(found.translations(forest, linked=linked or bool(describe))):
            steps = self._steps(found.traces[number], forest, describe) if describe else ()
            shares = self.features.split(found.values[number].tolist())
            translations.append(Translation(each.words, each.score, shares, each.links, steps))
        return in_words(translations, forest.source)

    def _steps(self, trace: Trace, forest: Forest, describe: Describe) -> tuple[Step, ...]:
        """The edges of one rule make one step. One with no rule or join adds to the last."""
        edges: dict[tuple[int, int], list[int]] = {}
        for edge, owner in enumerate(zip(trace.rules, trace.joins, strict=True)):
            edges.setdefault(owner if max(owner) >= 0 else next(reversed(edges)), []).append(edge)
        steps, joins = [], forest.joins
        for (rule, join), own in edges.items():
            if rule >= 0:
                kind, text = forest.rules.kind(rule), describe(forest.rules[rule])
                source = forest.rules.positions(rule, forest.source.heads)
            else:
                start, _, end, inverted = joins[join].tolist()
                kind, text, source = (
                    ("straight", "inverted")[inverted],
                    "",
                    tuple(range(start, end)),
                )
            target = tuple(sorted(place for edge in own for place in trace.positions[edge]))
            values = trace.values[own].sum(axis=0, dtype=np.float64)
            shares = self.features.split(values.tolist())
            score = float((values * self.weights).sum())
            steps.append(Step(kind, text, source, target, shares, score))
        return tuple(steps)


def _groups(requests: Sequence[Request], most_words: int) -> Iterator[Sequence[Request]]:
    """Runs of one sentence or more."""
    start = words = 0
    for number, (sentence, _) in enumerate(requests):
        if number > start and words + len(sentence) > most_words:
            yield requests[start:number]
            start, words = number, 0
        words += len(sentence)
    if requests:
        yield requests[start:]
