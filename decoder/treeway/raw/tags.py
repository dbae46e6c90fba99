"""Puts a segment's tags around the translation of the words that they held.

The tags form a tree, and each is placed within its parent and clear of its siblings. So the result
is well nested whatever the links are.
"""

from bisect import bisect_left, bisect_right, insort
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from treeway.raw.asides import Role
from treeway.raw.segments import Segment, Tag

Span = tuple[int, int]

_STRANGER = 0.6
"""The cost of a word that comes from outside a pair, where one from inside gains 1."""


@dataclass
class _Node:
    """A pair of tags, or a point. `source` counts tokens, and `target` the translation's words."""

    opening: Tag | None
    source: Span
    closing: Tag | None = None
    target: Span = (0, 0)
    children: list["_Node"] = field(default_factory=list)


def placed(segment: Segment, words: Sequence[str], origins: Sequence[int]) -> list[list[Tag]]:
    """The tags before each word, and after the last. `origins` has each word's token, or -1."""
    root = _tree(segment)
    root.target = (0, len(words))
    places: list[list[Tag]] = [[] for _ in range(len(words) + 1)]
    placer = _Placer(segment, words, origins)
    stack: list[tuple[_Node, bool]] = [(root, False)]
    while stack:
        node, is_done = stack.pop()
        if tag := node.closing if is_done else node.opening:
            places[node.target[is_done]].append(tag)
        if not is_done:
            placer.place_children(node)
            in_order = sorted(node.children, key=lambda child: child.target)
            stack += [(node, True), *((child, False) for child in reversed(in_order))]
    return places


def _tree(segment: Segment) -> _Node:
    stack = [_Node(None, (0, len(segment.tokens)))]
    for tag in segment.tags:
        if tag.role is Role.CLOSE:
            node = stack.pop()
            node.closing, node.source = tag, (node.source[0], max(node.source[0], tag.at))
            continue
        stack[-1].children.append(node := _Node(tag, (tag.at, tag.at)))
        if tag.role is Role.OPEN:
            stack.append(node)
    return stack[0]


class _Placer:
    def __init__(self, segment: Segment, words: Sequence[str], origins: Sequence[int]) -> None:
        self._tokens, self._words = segment.tokens, words
        self._targets: list[list[int]] = [[] for _ in segment.tokens]
        for position, origin in enumerate(origins):
            if origin >= 0:
                self._targets[origin].append(position)

    def place_children(self, parent: _Node) -> None:
        """Pairs first. Points, and pairs that find no word, then keep their order among them."""
        taken: list[Span] = []
        empty = []
        for child in parent.children:
            if span := self._span(child, parent, taken):
                child.target = span
                insort(taken, span)
            else:
                empty.append(child)
        at, last = parent.target
        for child in empty:
            at = min(max(at, self._point(child, parent)), last)
            at = span[1] if (span := _holding(taken, at)) and span[0] < at else at
            child.target = (at, at)

    def _span(self, node: _Node, parent: _Node, taken: list[Span]) -> Span | None:
        """If no word is linked to the pair's own, a neighbour's word has swallowed them."""
        (start, end), (low, high) = node.source, parent.target
        if start == end or low == high:
            return None
        if node.source == parent.source and not taken:
            return parent.target
        for tokens in (range(start, end), [end], [start - 1]):
            linked = sorted(at for at in self._linked(tokens) if low <= at < high)
            if free := [at for at in linked if not _holding(taken, at)]:
                return self._trimmed(_densest(free, taken), node.source)
        return None

    def _linked(self, tokens: Sequence[int]) -> Iterator[int]:
        for token in tokens:
            if 0 <= token < len(self._targets):
                yield from self._targets[token]

    def _trimmed(self, span: Span, source: Span) -> Span:
        """Quotes that the translation adds stay outside."""
        start, end = span
        if _is_word(self._tokens[source[0]].text):
            while end - start > 1 and not _is_word(self._words[start]):
                start += 1
        if _is_word(self._tokens[source[1] - 1].text):
            while end - start > 1 and not _is_word(self._words[end - 1]):
                end -= 1
        return start, end

    def _point(self, node: _Node, parent: _Node) -> int:
        """Beside the translation of the word that it clings to, or of the nearest that has one."""
        at = node.source[0]
        if node.opening and node.opening.leads and (linked := list(self._linked([at]))):
            return linked[0]
        if at >= parent.source[1]:
            return parent.target[1]
        for token in range(at - 1, max(parent.source[0], at - 5) - 1, -1):
            if self._targets[token]:
                return self._targets[token][-1] + 1
        return parent.target[0]


def _densest(positions: Sequence[int], taken: list[Span]) -> Span:
    """The run with the most of the positions and the fewest others, clear of what is taken."""
    best, best_gain, start, gain, last = (0, 0), 0.0, 0, 0.0, 0
    for at in positions:
        gain -= _STRANGER * (at - last - 1)
        if gain <= 0 or bisect_left(taken, (at,)) != bisect_left(taken, (start,)) or not best_gain:
            start, gain = at, 0.0
        gain, last = gain + 1, at
        if gain > best_gain:
            best, best_gain = (start, at + 1), gain
    return best


def _holding(spans: list[Span], position: int) -> Span | None:
    before = bisect_right(spans, position, key=lambda span: span[0])
    return spans[before - 1] if before and position < spans[before - 1][1] else None


def _is_word(text: str) -> bool:
    return any(map(str.isalnum, text))
