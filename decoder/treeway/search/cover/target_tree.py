"""Merges the target fragments of a cover, and reads the words off (Lin 2004, 4.1 and 4.2)."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import cast

from treeway.corpus.sentence import ROOT, Sentence
from treeway.grammar.rules import PathRule
from treeway.search.cover.ordering import LearntOrder, by_the_paper
from treeway.search.cover.tree_dp import bottom_up, dependents_of

NODE, ARC, NEARER = "node", "arc", "nearer"
UNSPECIFIED = "dep"
"""The relation of a target word that stands for no arc of the source."""

Key = tuple[str, int]
Arc = tuple[bool, Sequence[str]]
Claims = Mapping[Hashable, Hashable]
"""What rules say of a sentence. Two rules conflict if they give one key different values.

    (NODE, word)         its translation
    (ARC, word)          whether it follows its head, and the words inserted between them
    (NEARER, one, other) which of two siblings on one side stands nearer to their head
"""


def required(sentence: Sentence) -> list[Hashable]:
    """What a cover must settle: every node and every arc."""
    assert sentence.heads is not None
    arcs = [(ARC, word) for word, head in enumerate(sentence.heads) if head != ROOT]
    return [*((NODE, word) for word in range(len(sentence))), *arcs]


def claims_of(
    rule: PathRule, words: Sequence[int], copy_of: Callable[[int], Sequence[str]]
) -> Claims:
    """The claims of a rule whose nodes match these positions."""
    claims: dict[Hashable, Hashable] = {}
    arms: dict[tuple[int, bool], tuple[int, int]] = {}
    for node, word in zip(rule.nodes, words, strict=True):
        if node.translation is not None:
            claims[NODE, word] = node.translation
        elif len(words) == 1:
            claims[NODE, word] = tuple(copy_of(word))
        if node.head != ROOT:
            offset = node.rank - rule.nodes[node.head].rank
            claims[ARC, word] = (offset > 0, node.inserted)
            arm = (abs(offset), word)
            if (sibling := arms.setdefault((node.head, offset > 0), arm)) != arm:
                claims[NEARER, sibling[1], word] = min(sibling, arm)[1]
    return claims


def in_order(sentence: Sentence, claims: Claims, learnt: LearntOrder | None = None) -> list[Key]:
    """The nodes and arcs of the merged tree, in the order of their target words."""
    assert sentence.heads is not None
    dependents = dependents_of(sentence.heads)
    output: list[Key] = []
    waiting: list[int | Key] = [*dependents[ROOT]]
    while waiting:
        head_or_key = waiting.pop()
        if not isinstance(head_or_key, int):
            output.append(head_or_key)
            continue
        head = head_or_key
        left, right = (
            _outwards(sentence, head, dependents[head], side, claims, learnt)
            for side in (False, True)
        )
        waiting += [*reversed(right), (NODE, head), *left]
    return output


def _outwards(
    sentence: Sentence,
    head: int,
    dependents: Sequence[int],
    to_the_right: bool,
    claims: Claims,
    learnt: LearntOrder | None,
) -> list[int | Key]:
    """The dependents on one side in the target, nearest first, each after its inserted words.

    A rule that holds two of them overrides the paper's order and the learnt one.
    """
    words = [word for word in dependents if cast(Arc, claims[ARC, word])[0] == to_the_right]
    words = by_the_paper(words, head, to_the_right)
    if learnt:
        words = learnt.reordered(words, head, to_the_right, sentence)

    def must_wait(word: int) -> bool:
        return any(
            claims.get((NEARER, min(word, other), max(word, other))) == other for other in words
        )

    ordered: list[int | Key] = []
    while words:
        # Three rules can disagree in a circle; the default order then breaks it.
        nearest = next((word for word in words if not must_wait(word)), words[0])
        words.remove(nearest)
        ordered += [(ARC, nearest), nearest]
    return ordered


def read_off(keys: Sequence[Key], claims: Claims) -> tuple[str, ...]:
    """The target words, given the nodes and arcs `in_order`."""
    return tuple(word for key in keys for word in _words_of(key, claims))


def writers_of(keys: Sequence[Key], claims: Claims) -> list[Key]:
    """For each of those words, the node or the arc that writes it."""
    return [key for key in keys for _ in _words_of(key, claims)]


def _words_of(key: Key, claims: Claims) -> Sequence[str]:
    return cast("Sequence[str]", claims[key]) if key[0] == NODE else cast(Arc, claims[key])[1]


def dependency_tree(sentence: Sentence, keys: Sequence[Key], claims: Claims) -> Sentence:
    """The merged tree over the target words, in the order of `keys`, with the source's relations.

    The first word of a node's translation stands for it, and has the node's other words and its
    inserted ones below it (section 3.2). For a node without words, the first of its dependents to
    have any stands in, or else the first inserted word.
    """
    assert sentence.heads is not None
    writers = writers_of(keys, claims)
    below: dict[int, list[int]] = defaultdict(list)
    written: dict[Key, list[int]] = defaultdict(list)
    for place, key in enumerate(writers):
        written[key].append(place)
    heads, relations = [ROOT] * len(writers), [UNSPECIFIED] * len(writers)
    for word in bottom_up(sentence.heads):
        if family := [*written[NODE, word], *sorted(below[word]), *written[ARC, word]]:
            top, *others = family
            for place in others:
                heads[place] = top
            relations[top] = sentence.relations[word] if sentence.relations else UNSPECIFIED
            below[sentence.heads[word]].append(top)
    for root in below[ROOT]:
        relations[root] = "root"
    return Sentence(read_off(keys, claims), tuple(heads), relations=tuple(relations))
