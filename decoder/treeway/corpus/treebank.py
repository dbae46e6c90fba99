"""Parallel treebanks: trees together with the ids by which other tools know their nodes."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

from treeway.corpus.arrays import Offsets
from treeway.corpus.parallel import Corpus
from treeway.corpus.projection import with_phrases
from treeway.corpus.text import Text
from treeway.errors import TreewayError


class TreeIds(NamedTuple):
    """The id of a sentence and of each node. A node that the treebank lacks has an empty one."""

    sentence: str
    nodes: Sequence[str]


@dataclass(frozen=True, eq=False)
class Treebank:
    """A text with a phrase tree for each sentence. `name` is its file, as messages call it."""

    name: str
    text: Text
    ids: Sequence[TreeIds]

    @classmethod
    def of(cls, text: Text, name: str, ids: Sequence[TreeIds] | None = None) -> Self:
        """Without `ids`, sentence 7 is `s7`, its words `s7_1` on and its phrases `s7_500` on."""
        if not len(text.ids):
            raise TreewayError(f"{name} has no sentences with words")
        if text.trees is None and text.phrases is None:
            raise TreewayError(
                f"{name} has no trees; parse it into TIGER-XML, Penn brackets or CoNLL-U"
            )
        text = with_phrases(text)
        if ids is None:
            sizes = zip(text.lengths.tolist(), node_counts(text).tolist(), strict=True)
            ids = [_numbered(f"s{number}", *size) for number, size in enumerate(sizes, 1)]
        return cls(name, text, ids)

    @cached_property
    def places(self) -> dict[str, tuple[int, int]]:
        """For each node id, the number of its sentence and of the node."""
        return {
            node_id: (number, node)
            for number, ids in enumerate(self.ids)
            for node, node_id in enumerate(ids.nodes)
            if node_id
        }

    def describe(self, number: int) -> str:
        return f"sentence {number + 1} ({self.ids[number].sentence}) of {self.name}"


@dataclass(frozen=True, eq=False)
class ParallelTreebank:
    source: Treebank
    target: Treebank

    def __post_init__(self) -> None:
        shorter, longer = sorted([self.source, self.target], key=lambda side: len(side.ids))
        if len(shorter.ids) < len(longer.ids):
            raise TreewayError(
                f"{longer.describe(len(shorter.ids))} has no partner: it is one of "
                f"{len(longer.ids):,} but {shorter.name} has {len(shorter.ids):,}; the treebanks "
                "must pair up one to one, in order"
            )

    @classmethod
    def of(cls, corpus: Corpus) -> Self:
        source = Treebank.of(corpus.source, "the source")
        return cls(source, Treebank.of(corpus.target, "the target"))

    @property
    def corpus(self) -> Corpus:
        return Corpus(self.source.text, self.target.text)


def node_counts(text: Text) -> Offsets:
    assert text.phrases is not None
    return text.phrases.parents.lengths


def _numbered(sentence: str, words: int, nodes: int) -> TreeIds:
    first_phrase = max(500, words + 1)
    numbers = [*range(1, words + 1), *range(first_phrase, first_phrase + nodes - words)]
    return TreeIds(sentence, [f"{sentence}_{number}" for number in numbers])
