"""A parser for Treeway."""

from collections.abc import Iterator, Sequence
from typing import Literal

import treeway


class MyPlugin:
    """Makes each word depend on its neighbour."""

    name = "my-plugin"

    def __init__(self, root: Literal["first", "last"] = "first") -> None:
        """Each typed keyword argument is an option, which `--set` changes."""
        self.root = root

    def parse(self, sentences: Sequence[treeway.Sentence]) -> Iterator[treeway.Sentence]:
        """Each sentence again, with the position of each word's head, and -1 for the root."""
        for sentence in sentences:
            size = len(sentence)
            heads = [-1, *range(size - 1)] if self.root == "first" else [*range(1, size), -1]
            yield treeway.Sentence(sentence.words, heads, ["X"] * size, ["dep"] * size)


@treeway.hookimpl
def treeway_parsers() -> list[type]:
    return [MyPlugin]
