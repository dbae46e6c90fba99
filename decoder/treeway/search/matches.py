"""The rules that match a sentence, of whatever kind, as the columns that features read."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from treeway.corpus.arrays import Floats, Ids, Mask, Offsets, Ragged, offsets_of
from treeway.grammar.kinds import Rule, RuleKind
from treeway.grammar.rules import COPY
from treeway.grammar.symbols import RuleBatch
from treeway.grammar.table import SCORES, RuleTable

NO_SWAPS = np.zeros((0, 5), np.int32)
_KINDS = (*RuleKind, "copy")
_FIRST, _LAST, _TOP, _SIZES, _BACKOFFS, _DELETIONS, _OUTPUT_WORDS = range(7)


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
    origins: Ids
    """For each of `output.values`, the source word that it translates or comes with, or -1."""
    swaps: Ids
    """A row for each two words or sites that a phrase or tree rule puts the other way round: the
    match, and the start and the end of each."""
    _scores: Floats
    _facts: Ids
    _parts: Sequence[_Part]

    @classmethod
    def of(
        cls,
        table: RuleTable,
        ids: Offsets,
        batch: RuleBatch,
        scores: Floats,
        facts: Ids,
        output: Ragged,
        origins: Ids,
        swaps: Ids,
    ) -> Self:
        """`facts` has a row for each of the properties from `first` to `output_words`."""
        ids = ids * len(_KINDS) + _KINDS.index(table.kind)
        return cls(ids, output, origins, swaps, scores, facts, [_Part(table, batch, len(ids))])

    @classmethod
    def copies(cls, positions: Offsets) -> Self:
        """For a system without path rules: these words stay as they are."""
        size = len(positions)
        facts = np.zeros((7, size), np.int32)
        facts[[_FIRST, _LAST, _TOP]], facts[[_SIZES, _OUTPUT_WORDS]] = positions, 1
        output = Ragged(np.zeros(0, np.int32), np.zeros(size + 1, np.int64))
        ids, scores = np.full(size, _KINDS.index("copy")), np.ones((size, len(SCORES)), np.float32)
        return cls(ids, output, output.values, NO_SWAPS, scores, facts, [_Part(None, None, size)])

    @classmethod
    def concatenate(cls, parts: Sequence[Self]) -> Self:
        if len(parts) == 1:
            return parts[0]
        swaps = np.concatenate([part.swaps for part in parts])
        firsts = offsets_of([len(part) for part in parts])[:-1]
        swaps[:, 0] += np.repeat(firsts, [len(part.swaps) for part in parts])
        return cls(
            np.concatenate([part.ids for part in parts]),
            Ragged.concatenate([part.output for part in parts]),
            np.concatenate([part.origins for part in parts]),
            swaps,
            np.concatenate([part._scores for part in parts]),
            np.concatenate([part._facts for part in parts], axis=1),
            [own for part in parts for own in part._parts],
        )

    def __len__(self) -> int:
        return len(self.ids)

    def __getitem__(self, match: int) -> Rule:
        match = range(len(self))[match]
        for table, batch, size in self._parts:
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
        return {part.table.kind for part in self._parts if part.table is not None}

    def kind(self, match: int) -> str:
        return str(_KINDS[self.ids[match] % len(_KINDS)])

    def positions(self, match: int, heads: Sequence[int] | Ids) -> tuple[int, ...]:
        """The source words of a path, or all those of a span."""
        first, last, top = self._facts[: _TOP + 1, match].tolist()
        if top < 0:
            return tuple(range(first, last + 1))
        words = [top]
        for word in (first, last):
            while word != top:
                words.append(word)
                word = int(heads[word])
        return tuple(sorted(words))

    @property
    def first(self) -> Ids:
        """Where each path or span starts."""
        return self._facts[_FIRST, :]

    @property
    def last(self) -> Ids:
        """Its last word."""
        return self._facts[_LAST, :]

    @property
    def top(self) -> Ids:
        """The highest word of a path, and -1 for a span."""
        return self._facts[_TOP, :]

    @property
    def sizes(self) -> Ids:
        """The words, wildcards and sites on each source side."""
        return self._facts[_SIZES, :]

    @property
    def backoffs(self) -> Ids:
        """One for each site, and each wildcard with a tag; two for each that takes any label."""
        return self._facts[_BACKOFFS, :]

    @property
    def deletions(self) -> Ids:
        """The source words that each rule translates as nothing, or links to nothing."""
        return self._facts[_DELETIONS, :]

    @property
    def output_words(self) -> Ids:
        """How many words each rule adds. A copy counts as one."""
        return self._facts[_OUTPUT_WORDS, :]


def rule_batch(matches: Matches) -> RuleBatch:
    """The rows of the rules from the first table."""
    batch = matches._parts[0].batch
    assert batch is not None
    return batch
