"""A rule extractor for Treeway."""

from collections.abc import Iterator

import treeway


class MyPlugin:
    """A rule for each source word: it becomes the words that it is linked to."""

    name = "my-plugin"
    kind = "path"
    """What it makes: "path" for PathRule, "phrase" for PhraseRule, "tree" for TreeRule."""

    def __init__(self, max_words: int = 3) -> None:
        """Each typed keyword argument is an option, which `--set` changes."""
        self.max_words = max_words

    def extract(
        self, pair: treeway.Pair, links: list[tuple[int, int]]
    ) -> Iterator[treeway.PathRule]:
        """The rules of one pair. Treeway counts, scores and prunes them."""
        for position, word in enumerate(pair.source.words):
            translation = tuple(pair.target.words[j] for i, j in links if i == position)
            if len(translation) <= self.max_words:
                yield treeway.PathRule((treeway.PathNode(word=word, translation=translation),))


@treeway.hookimpl
def treeway_extractors() -> list[type]:
    return [MyPlugin]
