"""SimAlign (Jalili Sabet and others, 2020) as an aligner. It needs `pip install simalign`."""

from collections.abc import Iterator
from importlib import metadata
from typing import Literal

import treeway

_METHODS = {"argmax": "a", "itermax": "i", "match": "m"}


class SimAlign:
    """Links the words whose vectors in a multilingual encoder are most alike."""

    name = "simalign"
    version = f"simalign {metadata.version('simalign')}"
    deterministic = True

    def __init__(
        self,
        model: str = "google-bert/bert-base-multilingual-cased",
        method: Literal["argmax", "itermax", "match"] = "itermax",
        last: int | None = None,
    ) -> None:
        """With `last`, only so many last pairs get links. It learns nothing from the others."""
        self.model, self.method, self.last = model, method, last

    def align(self, corpus: treeway.Corpus) -> Iterator[list[tuple[int, int]]]:
        from simalign import SentenceAligner

        aligner = SentenceAligner(self.model, matching_methods=_METHODS[self.method])
        first = 0 if self.last is None else len(corpus) - self.last
        for number, (source, target) in enumerate(corpus):
            if number < first:
                yield []
            else:
                (links,) = aligner.get_word_aligns(list(source.words), list(target.words)).values()
                yield links


@treeway.hookimpl
def treeway_word_aligners() -> list[type]:
    return [SimAlign]
