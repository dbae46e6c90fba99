"""A tokeniser for Treeway."""

from collections.abc import Iterator

import treeway


class MyPlugin:
    """Cuts at blanks, and takes the punctuation off the end of each word."""

    name = "my-plugin"
    # With `languages = ("ja",)`, it would serve only the Japanese side of a corpus.

    def __init__(self, marks: str = ".,;:!?") -> None:
        """Each typed keyword argument is an option, which `--set` changes."""
        self.marks = marks

    def tokenise(self, text: str, language: str) -> Iterator[str]:
        """The pieces of the text, in order and unchanged. Only blanks may be left out."""
        for piece in text.split():
            if word := piece.rstrip(self.marks):
                yield word
            yield from piece[len(word) :]


@treeway.hookimpl
def treeway_tokenisers() -> list[type]:
    return [MyPlugin]
