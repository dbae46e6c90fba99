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
from treeway.search import kernels
from treeway.search.backoff import Backoff
from treeway.search.consensus import Consensus
from treeway.search.derivations import Derivations, Trace
from treeway.search.feature_set import FeatureSet, Scorers
from treeway.search.gain import ToWords
from treeway.search.kernels import Forest, add_path_rules, best_derivations
from treeway.search.matches import Matches, match
from treeway.search.settings import SearchSettings
from treeway.search.source import Fixed, Request, Source
from treeway.search.translation import Describe, Step, Translation
from treeway.search.whole_words import in_words
from treeway.subwords.pieces import joined

_TRANSLATIONS_FOR_LONGER_RULES = 50
"""Matched for each word, since a longer rule can use only a translation that was matched."""
_FAR_SPANS = 3
"""The factor of `search.far`."""
_WORDS_A_GROUP = 200
"""Sentences with so many words in all take each step together."""
_WIDER_AFTER_A_FAULT, _LISTED_AFTER_A_FAULT = 2, 100
"""The second search, for a translation without a fault: its factor on the beams, and its k."""
_CUTS_A_TRANSLATION = 2
"""Different pieces may make the same words, so more derivations are listed than are wanted."""


@dataclass(frozen=True, eq=False)
class ForestDecoder:
    """A loaded model's tables, features and weights. `decode_each` translates."""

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

    @cached_property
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
        """All that the rules can make of a sentence. Plain text is translated by phrases alone."""
        settings = self.settings
        sentence = sentence if self.uses_trees else Sentence(sentence.words)
        source = Source.of(sentence, self.symbols, fixed)
        source = self._backoff.applied(source) if settings.backoff else source
        tables = self.tables if source.has_tree else {RuleKind.PHRASE: self.tables[RuleKind.PHRASE]}
        words = max(settings.translations, _TRANSLATIONS_FOR_LONGER_RULES)
        path_limits = [words, settings.arc_rules, settings.path_rules]
        rules = match(tables, source, path_limits, settings.span_rules, deletions=deletions)
        return _built(source, rules, settings)

    def derivations(self, forest: Forest, k: int) -> Derivations:
        """The best derivation of each of up to `k` distinct translations, the best first."""
        return self._derivations([forest], k, traced=False, sound=False)[0]

    def decode(self, sentence: Sentence, k: int) -> list[Translation]:
        return self.decode_each([(sentence, {})], k)[0]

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
        self, forests: list[Forest], k: int, *, traced: bool, sound: bool
    ) -> list[Derivations]:
        """Search, rerank and choose. Only with `sound` does the choice avoid faults."""
        with self.features.turn():
            scorers = self.features.scorers(forests)
            lists = list(map(partial(self._search, k=k, traced=traced), forests, scorers))
            lists = list(map(self._rerank, forests, scorers, lists))
            choose = partial(self._choose, k=k, traced=traced, sound=sound)
            return list(map(choose, forests, scorers, lists))

    def _search(
        self, forest: Forest, scorers: Scorers, k: int, traced: bool, width: int = 1
    ) -> Derivations:
        """The `k` best, or as many as reranking takes, with beams of `width` times their size."""
        settings, words = self.settings, len(forest.source)
        weights = self.weights if self.search_weights is None else self.search_weights
        combined = self.features.combined(scorers, forest, weights)
        edges, beam = width * settings.edges * words, width * settings.beam
        listed = max(k, settings.reranked(words)) if self.reranks else k
        return best_derivations(combined, edges, beam, listed, traced)

    def _rerank(self, forest: Forest, scorers: Scorers, listed: Derivations) -> Derivations:
        """The list in the same order, with the merits that `Derivations.best` sorts by."""
        if not self.reranks:
            return listed
        listed = self.features.rescored(scorers, forest, listed, self.weights)
        if self.consensus is None:
            return listed
        return replace(listed, agreement=self.consensus.agreement(listed, forest, self.to_words))

    def _choose(
        self,
        forest: Forest,
        scorers: Scorers,
        listed: Derivations,
        k: int,
        traced: bool,
        sound: bool,
    ) -> Derivations:
        """The `k` best. With `sound`, a best one with faults gives way to the least faulty."""
        faults = self.features.faults(scorers, forest, listed) if sound else None
        if faults is None or faults[listed.merits.argmax()] <= 0:
            return listed.best(k) if self.reranks else listed
        if not self.reranks or faults.min() > 0:
            more = max(k, _LISTED_AFTER_A_FAULT)
            listed = self._search(forest, scorers, more, traced, _WIDER_AFTER_A_FAULT)
            listed = self._rerank(forest, scorers, listed)
            faults = self.features.faults(scorers, forest, listed)
        return listed.best(k, among=faults == faults.min())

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
                kind, text = "inverted" if inverted else "straight", ""
                source = tuple(range(start, end))
            target = tuple(sorted(place for edge in own for place in trace.positions[edge]))
            values = trace.values[own].sum(axis=0, dtype=np.float64)
            shares = self.features.split(values.tolist())
            score = float((values * self.weights).sum())
            steps.append(Step(kind, text, source, target, shares, score))
        return tuple(steps)


def _built(source: Source, rules: Matches, settings: SearchSettings) -> Forest:
    """The edges of the matched rules, and the joins that put their spans together."""
    only_paths, only_phrases = rules.kinds == {RuleKind.PATH}, rules.kinds == {RuleKind.PHRASE}
    breaks = settings.breaks and only_paths
    with_blocks = breaks or not only_paths
    forest = Forest(source, rules, source.symbols.target, with_blocks=with_blocks)
    if RuleKind.PATH in rules.kinds:
        add_path_rules(forest, rules.matcher, settings.translations, settings.siblings, breaks)
    if with_blocks:
        kernels.add_span_rules(forest, rules.matcher)
        if RuleKind.TREE in rules.kinds:
            kernels.add_node_joins(forest, source.binary_trees, settings.span)
        far = settings.far and only_phrases
        kernels.add_free_joins(forest, settings.span * (_FAR_SPANS if far else 1))
    return forest


def _groups(requests: Sequence[Request], most_words: int) -> Iterator[Sequence[Request]]:
    """Runs of sentences with up to `most_words` words in all. A longer one is a run alone."""
    start = words = 0
    for number, (sentence, _) in enumerate(requests):
        if number > start and words + len(sentence) > most_words:
            yield requests[start:number]
            start, words = number, 0
        words += len(sentence)
    if requests:
        yield requests[start:]
