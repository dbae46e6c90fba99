"""A word aligner for Treeway."""

from collections.abc import Iterator

import treeway


class MyPlugin:
    """Links each target word to the source word at the same relative position."""

    name = "my-plugin"

    def __init__(self, shift: int = 0) -> None:
        """Each typed keyword argument is an option, which `--set` changes."""
        self.shift = shift

    def align(self, corpus: treeway.Corpus) -> Iterator[list[tuple[int, int]]]:
        """For each pair, its links as (source position, target position), counted from 0.

        A sentence has `words` and, if it came with a tree, `heads`, `tags` and `relations`.
        """
        for pair in corpus:
            m, n = len(pair.source), len(pair.target)
            links = [(j * m // n + self.shift, j) for j in range(n)]
            yield [(i, j) for i, j in links if 0 <= i < m]


@treeway.hookimpl
def treeway_word_aligners() -> list[type]:
    return [MyPlugin]
