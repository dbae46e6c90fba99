"""Factors a permutation into nested blocks, in linear time.

A block is a run of leaves whose ranks have no gap. Leaves are shifted from left to right, and the
shortest run of finished blocks that is itself a block is reduced at once, so trees branch left.

A start is dropped for good once the ranks from it onwards enclose a rank that lies to its left.
Only the last start that remains needs a test: its gaps are all still to come, and so are gaps of
every earlier start too. Each test but one a leaf removes a start, which makes the time linear.
"""

from collections.abc import Iterator, Sequence


def reductions(ranks: Sequence[int]) -> Iterator[list[int]]:
    """For each leaf, the first leaf of each block that ends with it, from the smallest block up."""
    floors, ceilings = _nearest_to_the_left(ranks)
    starts: list[tuple[int, int, int]] = []
    """A first leaf, and the lowest and highest rank from it up to the next start."""
    for position, rank in enumerate(ranks):
        block, reduced = (position, rank, rank), []
        low = high = rank
        while starts:
            start, lowest, highest = starts.pop()
            low, high = min(low, lowest), max(high, highest)
            if high - low == position - start:
                block = (start, low, high)
                reduced.append(start)
            elif floors[start] < low and high < ceilings[start]:
                starts.append((start, low, high))
                break
        starts.append(block)
        yield reduced


def _nearest_to_the_left(ranks: Sequence[int]) -> tuple[list[int], list[int]]:
    """For each leaf, the next lower and next higher rank among the leaves before it."""
    size = len(ranks)
    # A doubly linked list of the ranks. Its two ends, -1 and `size`, share the spare last slot.
    below, above = list(range(-1, size)), list(range(1, size + 2))
    for rank in reversed(ranks):
        above[below[rank]], below[above[rank]] = above[rank], below[rank]
    return [below[rank] for rank in ranks], [above[rank] for rank in ranks]
