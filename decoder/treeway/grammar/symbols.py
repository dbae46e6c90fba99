"""Turns rules into rows of integers and back, through the vocabularies of a table."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from treeway.corpus.arrays import Ragged
from treeway.corpus.vocabulary import Vocabulary
from treeway.errors import TreewayError
from treeway.grammar.path_code import RuleRows, encode_nodes
from treeway.grammar.rules import PathNode, PathRule

ANY = -1


class RuleBatch(NamedTuple):
    """Rule `i` is row `i` of both sides.

    An empty target row is a sighting of the source that gave no rule; it counts towards c(S).
    """

    sources: Ragged
    targets: Ragged


@dataclass(frozen=True)
class Symbols:
    """Source words, target words, and the source trees' tags and relations."""

    source: Vocabulary = field(default_factory=Vocabulary)
    target: Vocabulary = field(default_factory=Vocabulary)
    labels: Vocabulary = field(default_factory=Vocabulary)

    def encode(self, rules: Iterable[PathRule], *, grow: bool = False) -> RuleBatch:
        """With `grow`, new words join the vocabularies; without, they are an error."""
        source, target, label = (
            vocabulary.add if grow else _known(vocabulary)
            for vocabulary in (self.source, self.target, self.labels)
        )

        def symbol(node: PathNode) -> int:
            if node.word is not None:
                return source(node.word)
            return ANY if node.tag is None else ANY - 1 - label(node.tag)

        rows = [
            encode_nodes(
                (
                    symbol(node),
                    node.head,
                    ANY if node.relation is None else label(node.relation),
                    node.rank,
                    None if node.translation is None else list(map(target, node.translation)),
                    list(map(target, node.inserted)),
                )
                for node in rule.nodes
            )
            for rule in rules
        ]
        return RuleBatch(*(Ragged.from_rows(row[side] for row in rows) for side in (0, 1)))

    def decode(self, rows: RuleRows, row: int) -> PathRule:
        return PathRule(
            tuple(
                PathNode(
                    word=self.source[symbol] if symbol >= 0 else None,
                    tag=self.labels[ANY - 1 - symbol] if symbol < ANY else None,
                    head=head,
                    relation=None if relation == ANY else self.labels[relation],
                    translation=None if words is None else self.target.words(words),
                    inserted=self.target.words(inserted),
                    rank=rank,
                )
                for symbol, head, relation, rank, words, inserted in rows.nodes(row)
            )
        )


def _known(vocabulary: Vocabulary) -> Callable[[str], int]:
    def number(word: str) -> int:
        if word not in vocabulary:
            raise TreewayError(f"{word!r} does not occur on that side of the corpus")
        return vocabulary.get(word)

    return number
