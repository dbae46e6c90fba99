"""Gold links that an aligner is to learn from, with the pairs that they belong to."""

from os import PathLike
from typing import NamedTuple

import numpy as np

from treeway.corpus.links import Links
from treeway.corpus.parallel import Corpus
from treeway.errors import TreewayError
from treeway.files.lines import line_error
from treeway.files.streams import name_of
from treeway.formats.links import GivenLinks, GoldLinks, first_gold_pair, given_gold_links
from treeway.metrics.links import score_links
from treeway.progress import notice

_SUSPECT_ERROR_RATE = 60


class Gold(NamedTuple):
    pairs: Corpus
    links: GoldLinks

    def compare(self, found: Links) -> None:
        """Gold that is misplaced may still fit its pairs, but is far from the aligner's links."""
        if (rate := score_links(found, self.links).error_rate) > _SUSPECT_ERROR_RATE:
            notice(
                f"before learning, the error rate on the gold is {rate:.0f}; check --last, --skip, "
                "--gold-from-one and --gold-target-first"
            )


def placed_gold(
    given: GivenLinks | None, corpus: Corpus, encoding: str | None, *, last: bool, skip: int | None
) -> Gold | None:
    """A pair without any link was not annotated, and is left out, as an overlong one is."""
    if given is None:
        if last or skip is not None:
            raise TreewayError("--last and --skip say which pairs the gold is for; give --gold")
        return None
    name = name_of(given) if isinstance(given, str | PathLike) else "the gold"
    sure, possible = gold = given_gold_links(given, encoding)
    first = first_gold_pair("the corpus", len(corpus), name, gold, last=last, skip=skip)
    pairs = corpus.take(np.arange(first, first + len(sure)))
    if outside := possible.first_out_of_range(pairs):
        number, _ = outside
        source, target = pairs[number]
        raise line_error(
            name,
            number + 1,
            f"a link points outside pair {first + number + 1:,}, which has {len(source)} source "
            f"and {len(target)} target words; check --last, --skip, --gold-from-one and "
            "--gold-target-first",
        )
    usable = np.intersect1d(pairs.learnable(), np.flatnonzero(np.diff(possible.offsets)))
    if not len(sure.take(usable).source):
        raise TreewayError(f"{name} has no sure link to learn from")
    return Gold(pairs.take(usable), GoldLinks(sure.take(usable), possible.take(usable)))
