"""The options of a language model."""

from dataclasses import dataclass

from treeway.errors import TreewayError

ORDERS = range(2, 7)
"""The orders that KenLM loads."""


@dataclass(frozen=True)
class LanguageModelSettings:
    """An n-gram model of the target language.

    `prune` has a count for each order from 1: n-grams seen that often or less are dropped. The
    last count serves all higher orders, so `(0, 0, 1)`, or the text `0,0,1`, drops the n-grams
    of three or more words that were seen once.
    """

    order: int = 5
    prune: tuple[int, ...] = ()

    def __post_init__(self) -> None:
        if not isinstance(self.order, int) or self.order not in ORDERS:
            raise TreewayError(
                f"a language model's order must be from {ORDERS[0]} to {ORDERS[-1]}, "
                f"not {self.order!r}"
            )
        # Options arrive as text from --set, and as a list from a stored model.
        prune = parse_pruning(str(self.prune))
        object.__setattr__(self, "prune", prune)
        if len(prune) > self.order:
            raise TreewayError(f"pruning has {len(prune)} counts, but the order is {self.order}")
        if list(prune) != sorted(prune):
            # An n-gram could otherwise be kept without its context.
            raise TreewayError(f"pruning counts must not fall as the order rises, unlike {prune}")

    def threshold(self, order: int) -> int:
        """N-grams of this order are kept if they occur more often than this."""
        return self.prune[:order][-1] if self.prune else 0


def parse_pruning(text: str) -> tuple[int, ...]:
    """The counts in a text such as `0,0,1`."""
    parts = text.strip("()[]").replace(",", " ").split()
    if not all(part.isdecimal() and len(part) < 10 for part in parts):
        raise TreewayError(f"pruning takes a count for each order, as in 0,0,1, not {text!r}")
    return tuple(map(int, parts))
