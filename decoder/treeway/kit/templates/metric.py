"""A metric for Treeway."""

from collections.abc import Iterator, Sequence

import treeway


class MyPlugin:
    """The share of translations that equal a reference, in percent."""

    name = "my-plugin"
    lower_is_better = False

    def __init__(self, fold_case: bool = False) -> None:
        """Each typed keyword argument is an option, which the experiment file can set."""
        self.fold = str.casefold if fold_case else str

    def measure(
        self,
        translations: Sequence[str],
        references: Sequence[Sequence[str]],
        sources: Sequence[str],
    ) -> Iterator[float]:
        """A number for each sentence; the score is their mean.

        Or give a row of numbers, and add a method `score(totals)`, which gets the rows' sum.
        """
        for translation, wanted in zip(translations, references, strict=True):
            yield 100 * (self.fold(translation) in map(self.fold, wanted))


@treeway.hookimpl
def treeway_metrics() -> list[type]:
    return [MyPlugin]
