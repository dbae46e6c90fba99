"""A feature for Treeway."""

import treeway


class MyPlugin(treeway.Feature):
    """Counts the joins that swap two spans, and those that swap long ones."""

    name = "my-plugin"
    weights = {"swaps": 0.0, "long-swaps": -0.1}
    """A name and a first weight for each value. Training with `--dev` tunes them."""

    def __init__(self, long: int = 6) -> None:
        """Each typed keyword argument is an option, which `--set` changes."""
        self.long = long

    def scorer(self, forest: treeway.Forest) -> treeway.Scorer:
        """A row of values for each way to join two neighbouring spans of `forest.source`.

        A scorer may instead, or also, have `rules`: a row for each of `forest.rules`.
        """
        rows = [
            [inverted, inverted and end - start >= self.long]
            for start, _middle, end, inverted in forest.joins.tolist()
        ]
        return treeway.Scorer(joins=rows)


@treeway.hookimpl
def treeway_features() -> list[type]:
    return [MyPlugin]
