"""Turns rules into rows of integers and back, through the vocabularies of a table."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, Self

from treeway.corpus.arrays import Ragged
from treeway.corpus.parallel import Corpus
from treeway.corpus.vocabulary import Vocabulary
from treeway.errors import TreewayError
from treeway.grammar.binary_trees import node_labels
from treeway.grammar.kernels import RuleRows, decode_trees, encode_nodes, encode_trees
from treeway.grammar.kinds import Rule, RuleKind
from treeway.grammar.rules import PathNode, PathRule
from treeway.subwords.pieces import PieceVocabulary

ANY = -1
"""In a path's row, a wildcard for any word or relation: see `path_code.pxd`."""


class RuleBatch(NamedTuple):
    """Encoded rules, which an extractor's `extract_shard` passes on to Treeway.

    Rule `i` is row `i` of both sides.

    An empty target row is a sighting of the source that gave no rule; it counts towards c(S).
    """

    sources: Ragged
    targets: Ragged

    @classmethod
    def concatenate(cls, parts: Sequence["RuleBatch"]) -> Self:
        return cls(*map(Ragged.concatenate, zip(*parts, strict=True)))


@dataclass(frozen=True)
class Symbols:
    """The words of both sides, the source's tags and relations, and the labels of tree rules."""

    source: Vocabulary = field(default_factory=Vocabulary)
    target: Vocabulary = field(default_factory=Vocabulary)
    labels: Vocabulary = field(default_factory=Vocabulary)
    source_nodes: Vocabulary = field(default_factory=Vocabulary)
    target_nodes: Vocabulary = field(default_factory=Vocabulary)

    @classmethod
    def of(cls, corpus: Corpus) -> Self:
        """Copies of the corpus's vocabularies, with the same ids."""
        source, target = corpus.source, corpus.target
        labels = source.trees.labels if source.trees else ()
        words = Vocabulary(source.vocabulary), type(target.vocabulary)(target.vocabulary)
        return cls(*words, Vocabulary(labels), node_labels(source), node_labels(target))

    @property
    def has_pieces(self) -> bool:
        """Whether the rules write pieces of words."""
        return isinstance(self.target, PieceVocabulary)

    def encode(self, rules: Iterable[Rule], *, grow: bool = False) -> RuleBatch:
        """With `grow`, new words join the vocabularies; without, they are an error."""
        source, target, label, source_node, target_node = (
            vocabulary.add if grow else _known(vocabulary) for vocabulary in vars(self).values()
        )

        def symbol(node: PathNode) -> int:
            if node.word is not None:
                return source(node.word)
            return ANY if node.tag is None else ANY - 1 - label(node.tag)

        def rows_of(rule: Rule) -> tuple[list[int], list[int]]:
            if not isinstance(rule, PathRule):
                return (
                    encode_trees(rule.source, (), source, source_node),
                    encode_trees(rule.target, rule.links, target, target_node),
                )
            return encode_nodes(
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

        rows = list(map(rows_of, rules))
        return RuleBatch(*(Ragged.from_rows(row[side] for row in rows) for side in (0, 1)))

    def decode(self, kind: RuleKind, batch: RuleBatch, row: int) -> Rule:
        if kind is not RuleKind.PATH:
            source, _ = decode_trees(batch.sources[row].tolist(), self.source, self.source_nodes)
            target = decode_trees(batch.targets[row].tolist(), self.target, self.target_nodes)
            return kind.rule_class(source, *target)  # type: ignore[call-arg, arg-type]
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
                for symbol, head, relation, rank, words, inserted in RuleRows(*batch).nodes(row)
            )
        )


def _known(vocabulary: Vocabulary) -> Callable[[str], int]:
    def number(word: str) -> int:
        if word not in vocabulary:
            raise TreewayError(f"{word!r} does not occur on that side of the corpus")
        return vocabulary.get(word)

    return number
