"""Finds the rules that match a sentence, and holds them as the columns that features read."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from treeway.corpus.arrays import Floats, Ids, Mask, Offsets, Ragged
from treeway.grammar.fragments import Fragments
from treeway.grammar.kinds import Rule, RuleKind
from treeway.grammar.paths import Paths
from treeway.grammar.rules import COPY, LAST_RESORTS
from treeway.grammar.symbols import RuleBatch, Symbols
from treeway.grammar.table import SCORES, Found, RuleTable
from treeway.search.kernels import KINDS, Candidates, Matcher
from treeway.search.source import Source

_LAST_RESORT_SCORES = (1e-9, 1, 1, 1, 1)
"""So improbable that the minimum cover takes any other rule first."""


@dataclass(frozen=True, eq=False)
class Matches:
    """Indexing gives a `PathRule`, a `PhraseRule` or a `TreeRule`.

    The matches of one source side stand together, the most probable first.
    """

    ids: Offsets
    """Each rule's number in the model, the same in every sentence."""
    output: Ragged
    """The ids of the words that each rule adds: for a path, a lone node's or the inserted ones."""
    affiliations: Ids
    """For each of `output.values`, the source word that it translates or comes with, or -1."""
    swaps: Ids
    """A row for each two words or sites that a phrase or tree rule puts the other way round: the
    match, and the start and the end of each."""
    first: Ids
    """Where each path or span starts."""
    last: Ids
    """Its last word."""
    top: Ids
    """The highest word of a path, and -1 for a span."""
    sizes: Ids
    """The words, wildcards and sites on each source side."""
    backoffs: Ids
    """One for each site, and each wildcard with a tag; two for each that takes any label."""
    deletions: Ids
    """The source words that each rule translates as nothing, or links to nothing."""
    output_words: Ids
    """How many words each rule adds. A copy counts as one."""
    scores: Floats
    """A row for each rule, in the order that `score` lists."""
    extents: Mapping[str, tuple[int, int]]
    """Where the rules of each kind start and stop."""
    kinds: set[RuleKind]
    """The kinds of the tables that were searched."""
    matcher: Matcher
    _symbols: Symbols

    def __len__(self) -> int:
        return len(self.ids)

    def __getitem__(self, match: int) -> Rule:
        match = range(len(self))[match]
        if (kind := self.kind(match)) == "copy":
            return COPY
        sides = (Ragged.from_rows([row]) for row in self.matcher.rows(match))
        return self._symbols.decode(RuleKind(kind), RuleBatch(*sides), 0)

    def __iter__(self) -> Iterator[Rule]:
        return map(self.__getitem__, range(len(self)))

    def score(self, name: str) -> Floats:
        """One of "direct", "inverse", "lexical", "inverse_lexical" and "count"."""
        return self.scores[:, SCORES.index(name)]

    def of_kind(self, kind: str) -> Mask:
        """Which rules are of the kind "path", "phrase", "tree" or "copy"."""
        mask = np.zeros(len(self), np.bool_)
        mask[slice(*self.extents[kind])] = True
        return mask

    def kind(self, match: int) -> str:
        return KINDS[self.ids.item(match) % len(KINDS)]

    def positions(self, match: int, heads: Sequence[int] | Ids) -> tuple[int, ...]:
        """The source words of a path, or all those of a span."""
        first, last, top = self.first.item(match), self.last.item(match), self.top.item(match)
        if top < 0:
            return tuple(range(first, last + 1))
        words = [top]
        for word in (first, last):
            while word != top:
                words.append(word)
                word = int(heads[word])
        return tuple(sorted(words))

    @property
    def origins(self) -> Ids:
        """`affiliations`, by the name that plugins know."""
        return self.affiliations


def match(
    tables: Mapping[RuleKind, RuleTable],
    source: Source,
    path_limits: Sequence[int],
    span_limit: int,
    *,
    deletions: bool = True,
) -> Matches:
    """The best `span_limit` rules of each fragment, and the best `path_limits[arcs]` of each path.

    The last of those also serves all longer paths. Every word gets a rule, so a translation
    always exists.
    """
    matcher = Matcher(source.heads)
    if (table := tables.get(RuleKind.PATH)) is not None:
        # In each wildcard form (Lin 2004, section 4).
        paths = Paths.of(source.text, max(table.limits.size - 1, 1)).generalised()
        most = np.array(path_limits, np.int32).take(paths.arcs, mode="clip")
        found = _candidates(table, paths.sources(), most)
        matcher.add_paths(paths, found, _last_resorts(), deletions)
    for kind, table in tables.items():
        if kind is not RuleKind.PATH:
            fragments = _fragments(table, source)
            most = np.full(len(fragments), span_limit, np.int32)
            matcher.add_spans(fragments, _candidates(table, fragments.sources(), most))
    if RuleKind.PATH not in tables:
        matcher.add_copies()
    return Matches(*matcher.columns(), set(tables), matcher, source.symbols)


def match_paths(
    table: RuleTable, source: Source, limits: Sequence[int], *, deletions: bool = True
) -> Matches:
    return match({RuleKind.PATH: table}, source, limits, 0, deletions=deletions)


def _fragments(table: RuleTable, source: Source) -> Fragments:
    words, *tree_limits = table.limits
    if table.kind is RuleKind.PHRASE:
        return Fragments.phrases(source.text, max(words, 1))
    return Fragments.elementary_trees(source.text, source.binary_trees, *tree_limits)


def _candidates(table: RuleTable, sources: Ragged, most: Ids) -> Candidates:
    return Candidates(table.kind, sources, table.find(sources, most))


@cache
def _last_resorts() -> Candidates:
    """The rules that copy a word or keep an arc's side, which no table of paths need store."""
    (sources, targets), size = Symbols().encode(LAST_RESORTS), len(LAST_RESORTS)
    scores = np.array([_LAST_RESORT_SCORES] * size, np.float32)
    found = Found(np.arange(size, dtype=np.int32), np.arange(-size, 0), targets, scores)
    return Candidates(RuleKind.PATH, sources, found)
