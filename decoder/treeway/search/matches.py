"""Finds the rules that match a sentence, and holds them as the columns that features read."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from treeway.corpus.arrays import Floats, Ids, Mask, Offsets, Ragged, offsets_of
from treeway.grammar import span_code
from treeway.grammar.fragments import Fragments
from treeway.grammar.kinds import Rule, RuleKind
from treeway.grammar.path_code import RuleRows
from treeway.grammar.paths import ANY_WORD, TAG, Paths
from treeway.grammar.rules import COPY, KEEP_LEFT, KEEP_RIGHT
from treeway.grammar.symbols import RuleBatch
from treeway.grammar.table import SCORES, RuleTable
from treeway.search.source import Source
from treeway.search.span_forest import templates

_NO_SWAPS = np.zeros((0, 5), np.int32)
_KINDS = (*RuleKind, "copy")
_FACTS = ("first", "last", "top", "sizes", "backoffs", "deletions", "output_words")


class _Part(NamedTuple):
    table: RuleTable | None
    batch: RuleBatch | None
    size: int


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
    _scores: Floats
    parts: Sequence[_Part]

    @classmethod
    def of(
        cls,
        part: _Part,
        ids: Offsets,
        scores: Floats,
        facts: Ids,
        words: tuple[Ragged, Ids],
        swaps: Ids,
    ) -> Self:
        """`facts` has a row for each of `_FACTS`; `words` are `output` and `affiliations`."""
        ids = ids * len(_KINDS) + _KINDS.index("copy" if part.table is None else part.table.kind)
        columns = dict(zip(_FACTS, facts, strict=True))
        return cls(ids, *words, swaps, _scores=scores, parts=[part], **columns)

    @classmethod
    def copies(cls, positions: Offsets) -> Self:
        """For a system without path rules: these words stay as they are."""
        size = len(positions)
        none, ones = np.zeros(size, np.int64), np.ones(size, np.int64)
        facts = np.array([positions, positions, positions, ones, none, none, ones], np.int32)
        output = Ragged(np.zeros(0, np.int32), np.zeros(size + 1, np.int64))
        part, scores = _Part(None, None, size), np.ones((size, len(SCORES)), np.float32)
        return cls.of(part, none, scores, facts, (output, output.values), _NO_SWAPS)

    @classmethod
    def concatenate(cls, parts: Sequence[Self]) -> Self:
        parts = [part for part in parts if len(part) or part.kinds]  # Copies are often none.
        if len(parts) == 1:
            return parts[0]
        names = ("ids", "affiliations", "swaps", "_scores", *_FACTS)
        joined = {name: np.concatenate([getattr(part, name) for part in parts]) for name in names}
        firsts = offsets_of([len(part) for part in parts])[:-1]
        joined["swaps"][:, 0] += np.repeat(firsts, [len(part.swaps) for part in parts])
        output = Ragged.concatenate([part.output for part in parts])
        return cls(output=output, parts=[own for part in parts for own in part.parts], **joined)

    def __len__(self) -> int:
        return len(self.ids)

    def __getitem__(self, match: int) -> Rule:
        match = range(len(self))[match]
        for table, batch, size in self.parts:
            if 0 <= match < size and table is not None and batch is not None:
                return table.symbols.decode(table.kind, batch, match)
            match -= size
        return COPY

    def __iter__(self) -> Iterator[Rule]:
        return map(self.__getitem__, range(len(self)))

    def score(self, name: str) -> Floats:
        """One of "direct", "inverse", "lexical", "inverse_lexical" and "count"."""
        return self._scores[:, SCORES.index(name)]

    def of_kind(self, kind: str) -> Mask:
        """Which rules are of the kind "path", "phrase", "tree" or "copy"."""
        return self.ids % len(_KINDS) == _KINDS.index(kind)  # type: ignore[no-any-return]

    @property
    def kinds(self) -> set[RuleKind]:
        """Those of the tables that were searched."""
        return {part.table.kind for part in self.parts if part.table is not None}

    def kind(self, match: int) -> str:
        return str(_KINDS[self.ids[match] % len(_KINDS)])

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


def match_paths(
    table: RuleTable, source: Source, limits: Sequence[int], *, deletions: bool = True
) -> Matches:
    """The best `limits[arcs]` rules for each path, in each wildcard form (Lin 2004, section 4).

    The last limit also serves all longer paths. Every word and every arc gets a rule of its own,
    if only one of last resort, so a translation always exists.
    """
    paths = Paths.of(source.text, max(table.max_size - 1, 1)).generalised()
    ids, found = table.find(paths.sources(), np.take(limits, paths.arcs, mode="clip"))
    paths = paths.take(np.repeat(np.arange(len(paths)), found))

    dependents = paths.first + paths.last - paths.top
    general = (paths.arcs == 1) & (paths.first_level >= TAG) & (paths.last_level >= TAG)
    by_tags = _among(dependents, general & (paths.first_level == TAG), len(source))
    keep = np.ones(len(ids), np.bool_)
    keep[general] = (paths.first_level[general] != ANY_WORD) | ~by_tags[dependents[general]]
    if not deletions:
        keep &= RuleRows(*table.rows(ids)[0]).shapes()[2] == 0
    unknown = np.flatnonzero(~_among(paths.top, keep & (paths.arcs == 0), len(source)))
    loose = np.flatnonzero(~_among(dependents, general, len(source)) & (source.heads >= 0))
    return _with_last_resorts(table, source, ids[keep], paths.take(keep), unknown, loose)


def _among(words: Ids, chosen: Mask, size: int) -> Mask:
    """For each word of the sentence, whether it is one of the chosen `words`."""
    return np.bincount(words[chosen], minlength=size) > 0


def _with_last_resorts(
    table: RuleTable, source: Source, ids: Offsets, paths: Paths, unknown: Offsets, loose: Offsets
) -> Matches:
    """Add a copy of each `unknown` word, and keep each `loose` dependent on its side."""
    heads = source.heads[loose]
    sides = np.where(loose < heads, table.last_resort(KEEP_LEFT), table.last_resort(KEEP_RIGHT))
    ids = np.concatenate([ids, np.full(len(unknown), table.last_resort(COPY)), sides])
    first = np.concatenate([paths.first, unknown, np.minimum(loose, heads)], dtype=np.int32)
    last = np.concatenate([paths.last, unknown, np.maximum(loose, heads)], dtype=np.int32)
    top = np.concatenate([paths.top, unknown, heads], dtype=np.int32)
    batch, scores = table.rows(ids)
    rows = RuleRows(*batch)
    words = rows.outputs(source.heads, first, last, top)
    facts = np.vstack([first, last, top, rows.shapes()])
    return Matches.of(_Part(table, batch, len(ids)), ids, scores, facts, words, _NO_SWAPS)


class SpanMatches(NamedTuple):
    """The matches of one table, with what the forest needs to apply each."""

    matches: Matches
    sites: Ids
    """The span of each site."""
    targets: Ragged
    """Word ids, and -1 - k for site k."""
    affiliations: Ids
    """For each of `targets.values`, its source word or -1."""
    labels: Ids
    """The target label of the root, and those that the sites ask for; -1 for none."""


def match_spans(table: RuleTable, source: Source, limit: int) -> SpanMatches:
    """The best `limit` rules for each fragment of the sentence.

    A rule whose sites have target labels matches a second time, for any labels.
    """
    if table.kind is RuleKind.PHRASE:
        fragments = Fragments.phrases(source.text, table.max_size)
    else:
        fragments = Fragments.elementary_trees(source.text, source.binary_trees, *table.tree_limits)
    ids, found = table.find(fragments.sources(), limit)
    where = np.repeat(np.arange(len(fragments)), found)
    batch, scores = table.rows(ids)
    strict = len(ids)
    if table.kind is RuleKind.TREE and len(again := span_code.with_site_labels(batch.targets)):
        ids, where = np.append(ids, ids[again]), np.append(where, where[again])
        batch, scores = table.rows(ids)
    placed = fragments.take(where)
    targets, affiliations, labels, facts, words, swaps = templates(
        batch.targets, placed.spans, placed.sites, strict
    )
    matches = Matches.of(_Part(table, batch, len(ids)), ids, scores, facts, words, swaps)
    return SpanMatches(matches, placed.sites, targets, affiliations, labels)
