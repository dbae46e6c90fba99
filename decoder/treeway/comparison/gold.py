"""The alignment error of a system, against gold links for the last of the training pairs."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from treeway.comparison.experiment import Experiment
from treeway.corpus.arrays import Indices
from treeway.errors import TreewayError
from treeway.formats.gold_links import GoldLinks, read_gold_links
from treeway.formats.links import read_links
from treeway.formats.sentences import read_corpus
from treeway.metrics.links import LinkScores, score_links
from treeway.training.cache import Cache
from treeway.training.stages import stored_links


@dataclass(frozen=True)
class Gold:
    links: GoldLinks
    training_pairs: int

    def score(self, training: Mapping[str, Any], aligned: Path) -> LinkScores | None:
        """None for a system that has no links, or that links other pairs or other tokens."""
        if aligned.exists():
            links = stored_links(aligned)
        elif given := training.get("links"):
            conventions = {key: getattr(given, key, False) for key in ("from_one", "target_first")}
            links = read_links(given, None, training["encoding"], **conventions)
        else:
            return None
        if len(links) != self.training_pairs or training.get("raw"):
            return None
        return score_links(links.take(_last(self.links, len(links))), self.links)


def read_gold(experiment: Experiment, cache: Cache) -> Gold | None:
    if (path := experiment.gold) is None:
        return None
    if not experiment.train:
        raise TreewayError("gold links are for training pairs, so [data] needs train")
    gold = read_gold_links(path, experiment.encoding)

    def check(folder: Path) -> None:
        source, target, *_ = *experiment.train, None
        corpus = read_corpus(source, target, experiment.encoding, surface_target=True)
        if not len(gold.possible.source) or len(gold.sure) > len(corpus):
            raise TreewayError(
                f"{path} has {len(gold.possible.source):,} links in {len(gold.sure):,} lines; it "
                f"must hold links for all the {len(corpus):,} training pairs, or for the last ones"
            )
        if outside := gold.possible.first_out_of_range(corpus.take(_last(gold, len(corpus)))):
            number, (i, j) = outside
            raise TreewayError(
                f"{path}, line {number + 1}: the link {i}-{j} points outside its pair; gold links "
                "count from 0, and belong to the last of the training pairs"
            )
        (folder / "pairs").write_text(str(len(corpus)))

    stage = cache.stage("gold", [path, experiment.train, experiment.encoding], check, quiet=True)
    return Gold(gold, int((stage.files / "pairs").read_text()))


def _last(gold: GoldLinks, pairs: int) -> Indices:
    return np.arange(pairs - len(gold.sure), pairs)
