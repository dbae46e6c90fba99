"""Finds the rules that match an input tree (Lin 2004, section 4, step 2)."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from treeway.corpus.arrays import Floats, Ids, Mask, Offsets
from treeway.corpus.projective import lift
from treeway.corpus.sentence import Sentence
from treeway.corpus.text import Text, Trees
from treeway.corpus.vocabulary import Vocabulary
from treeway.grammar.path_code import RuleRows
from treeway.grammar.paths import ANY_WORD, TAG, Paths
from treeway.grammar.rules import COPY, KEEP_LEFT, KEEP_RIGHT, PathRule
from treeway.grammar.symbols import Symbols
from treeway.grammar.table import SCORES, RuleTable


@dataclass(frozen=True, eq=False)
class Source:
    """The sentence to translate, with its crossing arcs lifted, and the same as arrays.

    `words`, `tags` and `relations` hold the ids that the training corpus used. Whatever it did not
    have gets the one id after its last.
    """

    sentence: Sentence
    words: Ids
    heads: Ids
    tags: Ids
    relations: Ids

    @classmethod
    def of(cls, sentence: Sentence, symbols: Symbols) -> "Source":
        text = lift(Text.from_sentences([sentence]))
        assert text.trees is not None
        sentence = text[0]
        return cls(
            sentence,
            _ids(sentence.words, symbols.source),
            text.trees.heads,
            _ids(sentence.tags, symbols.labels),
            _ids(sentence.relations, symbols.labels),
        )

    def __len__(self) -> int:
        return len(self.words)


def _ids(strings: Sequence[str], vocabulary: Vocabulary) -> Ids:
    return np.array([vocabulary.get(string, len(vocabulary)) for string in strings], np.int32)


class Matches:
    """Rules that match somewhere in a sentence: a `PathRule` by index, and a column for each fact.

    Match `i` covers the path from word `first[i]` over `top[i]` to word `last[i]`. The matches of
    one source side stand together, the most probable first.
    """

    def __init__(self, table: RuleTable, ids: Offsets, first: Ids, last: Ids, top: Ids) -> None:
        self._table = table
        self._rows, self._scores = table.rows(ids)
        self.ids = ids
        """Each rule's number in the table, the same in every sentence."""
        self.first, self.last, self.top = first, last, top

    def __len__(self) -> int:
        return len(self.ids)

    def __getitem__(self, match: int) -> PathRule:
        return self._table.symbols.decode(self._rows, range(len(self))[match])

    def __iter__(self) -> Iterator[PathRule]:
        return map(self.__getitem__, range(len(self)))

    def score(self, name: str) -> Floats:
        """One of "direct", "inverse", "lexical", "inverse_lexical" and "count"."""
        return self._scores[:, SCORES.index(name)]

    @cached_property
    def _shapes(self) -> Ids:
        return self._rows.shapes()

    @property
    def sizes(self) -> Ids:
        """The nodes in each rule."""
        return self._shapes[0]  # type: ignore[no-any-return]

    @property
    def backoffs(self) -> Ids:
        """One for each wildcard that has a tag, and two for each that has none."""
        return self._shapes[1]  # type: ignore[no-any-return]

    @property
    def deletions(self) -> Ids:
        """The source words that each rule translates as nothing."""
        return self._shapes[2]  # type: ignore[no-any-return]

    @property
    def output_words(self) -> Ids:
        """The words that each rule adds: a single node's translation, a path's inserted words."""
        return self._shapes[3]  # type: ignore[no-any-return]


def rule_rows(matches: Matches) -> RuleRows:
    """The matched rules in the form that kernels read."""
    return matches._rows


def find_matches(
    table: RuleTable, source: Source, limits: Sequence[int], *, deletions: bool = True
) -> Matches:
    """The best `limits[arcs]` rules for each path, in each of its wildcard forms.

    The last limit also serves all longer paths. Every word and every arc gets a rule of its own,
    if only one of last resort, so a translation always exists.
    """
    symbols = table.symbols
    trees = Trees(symbols.labels, source.heads, source.tags, source.relations)
    text = Text(symbols.source, source.words, np.array([0, len(source)]), trees)
    paths = Paths.of(text, max(table.max_arcs, 1)).generalised()
    ids, found = table.find(paths.sources(), np.take(limits, paths.arcs, mode="clip"))
    paths = paths.take(np.repeat(np.arange(len(paths)), found))

    dependents = paths.first + paths.last - paths.top
    general = (paths.arcs == 1) & (paths.first_level >= TAG) & (paths.last_level >= TAG)
    by_tags = _among(dependents, general & (paths.first_level == TAG), len(source))
    keep = np.ones(len(ids), np.bool_)
    keep[general] = (paths.first_level[general] != ANY_WORD) | ~by_tags[dependents[general]]
    if not deletions:
        keep &= table.rows(ids)[0].shapes()[2] == 0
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
    return Matches(
        table,
        np.concatenate([ids, np.full(len(unknown), table.last_resort(COPY)), sides]),
        np.concatenate([paths.first, unknown, np.minimum(loose, heads)], dtype=np.int32),
        np.concatenate([paths.last, unknown, np.maximum(loose, heads)], dtype=np.int32),
        np.concatenate([paths.top, unknown, heads], dtype=np.int32),
    )
