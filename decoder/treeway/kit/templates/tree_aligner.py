"""A tree aligner for Treeway."""

from collections.abc import Iterator, Sequence

import treeway


class MyPlugin:
    """Links the two roots, and the words whose link is likely."""

    name = "my-plugin"

    def __init__(self, threshold: float = 0.5) -> None:
        """Each typed keyword argument is an option, which `--set` changes."""
        self.threshold = threshold

    def align(self, pairs: Sequence[treeway.TreePair]) -> Iterator[list[tuple[int, int]]]:
        """For each pair, its links as (source node, target node).

        The nodes of a sentence's `phrases` are its words from 0, then its phrases, the root last.
        """
        for pair in pairs:
            assert pair.source.phrases and pair.target.phrases
            roots = len(pair.source.phrases) - 1, len(pair.target.phrases) - 1
            words = [link for link in pair.word_links if pair.posteriors[link] >= self.threshold]
            yield [*words, roots]


@treeway.hookimpl
def treeway_tree_aligners() -> list[type]:
    return [MyPlugin]
