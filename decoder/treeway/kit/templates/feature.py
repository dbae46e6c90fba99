"""A feature for Treeway."""

from typing import ClassVar

import treeway


class MyPlugin:
    """Counts the joins that swap two spans, and those that swap long ones."""

    name = "my-plugin"
    weights: ClassVar = {"swaps": 0.0, "long-swaps": -0.1}
    """A name and a first weight for each value. Training with `--dev` tunes them."""

    def __init__(self, long: int = 6) -> None:
        """Each typed keyword argument is an option, which `--set` changes."""
        self.long = long

    def score_joins(self, forest: treeway.Forest) -> list[list[float]]:
        """A row of values for each way to join two neighbouring spans of `forest.source`.

        A feature may instead, or also, have `score_rule(rule)`, which gives one row.
        """
        return [
            [inverted, inverted and end - start >= self.long]
            for start, _middle, end, inverted in forest.joins.tolist()
        ]


@treeway.hookimpl
def treeway_features() -> list[type]:
    return [MyPlugin]
