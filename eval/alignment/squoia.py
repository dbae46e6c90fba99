"""The German-Spanish treebank with gold node links, and a bench that scores tree aligners."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, Literal

import numpy as np

from treeway import Corpus, Links, Symmetrisation
from treeway.alignment.node_runs import TreeAlignerRun
from treeway.alignment.tree_pairs import TreePairs, find_word_links
from treeway.alignment.word_runs import DEFAULT_ALIGNER
from treeway.corpus.arrays import Doubles, Offsets
from treeway.corpus.link_counts import LinkCounts
from treeway.corpus.links import Link
from treeway.formats.links import GoldLinks
from treeway.formats.node_links import read_gold_node_links
from treeway.formats.treebanks import read_treebanks
from treeway.host.registry import Registry
from treeway.metrics.links import LinkMetric, LinkScores, link_statistics, score_node_links
from treeway.metrics.statistics import Estimate, estimate

Gold = Mapping[int, Sequence[Link]]
Rate = Literal["precision", "recall", "F"]


class FMeasure:
    def score(self, totals: Doubles) -> float:
        """Gold node links are all sure, and then the error rate is what F lacks."""
        return 100 - LinkMetric("AER").score(totals)


class Bench:
    """A corpus with its word links, gold to learn from, and gold to score against.

    The word links are the default aligner's or, with `symmetrise`, those of `hmm` joined that way.
    """

    def __init__(
        self,
        corpus: Corpus,
        train: Gold,
        test: Gold,
        text: Corpus | None = None,
        symmetrise: Symmetrisation | None = None,
    ) -> None:
        self.registry = Registry()
        name = "hmm" if symmetrise else DEFAULT_ALIGNER
        options = {name: {"symmetrise": symmetrise}} if symmetrise else {}
        words = find_word_links(corpus, text, name, self.registry, options, jobs=1, seed=0)
        self.pairs = TreePairs(corpus, words, words.added_to(LinkCounts.empty()))
        self.train, self.test = train, test

    def align(
        self, name: str, numbers: Offsets, train: Gold | None = None, **options: Any
    ) -> Links:
        """The links of every pair, which are none unless it is among the sorted `numbers`."""
        run = TreeAlignerRun(name, self.registry, options, seed=0)
        run.fit(self.pairs, self.train if train is None else train)
        links = run.align(self.pairs, np.arange(len(self.pairs)), jobs=1, only=numbers)
        return links.spread(numbers, len(self.pairs))

    def test_links(self, name: str, train: Gold | None = None, **options: Any) -> Links:
        return self.align(name, np.array(sorted(self.test)), train, **options)

    def scores(self, name: str, train: Gold | None = None, **options: Any) -> dict[str, LinkScores]:
        links = self.test_links(name, train, **options)
        return score_node_links(links, self.test, self.pairs.corpus)

    def f_scores(self, names: Iterable[str], train: Gold | None = None) -> list[float]:
        return [self.scores(name, train)["phrases"].f1 for name in names]

    def estimate(self, rate: Rate, links: Links | Gold, *, words: bool = False) -> Estimate:
        """Of the test pairs' links between two phrases, or else between two `words`."""
        sources, targets = self.pairs.corpus.source.lengths, self.pairs.corpus.target.lengths

        def of_kind(pairs: Links | Gold) -> Links:
            return Links.from_lists(
                [(i, j) for i, j in pairs[n] if (i < sources[n]) == (j < targets[n]) == words]
                for n in self.test
            )

        gold = of_kind(self.test)
        statistics = link_statistics(of_kind(links), GoldLinks(gold, gold))
        return estimate(FMeasure() if rate == "F" else LinkMetric(rate), [statistics])


class Squoia:
    def __init__(self, data: Path) -> None:
        self.folder = data / "squoia"
        self.treebanks = read_treebanks(self.folder / "de.xml", self.folder / "es.xml")

    def links(self, part: str) -> Gold:
        return read_gold_node_links(self.folder / f"{part}.links.xml", self.treebanks)

    def bench(self, part: str, symmetrise: Symmetrisation | None = None) -> Bench:
        """Word links from all pairs, the gold of `train200` to learn, and `part` to score."""
        gold = self.links("train200"), self.links(part)
        return Bench(self.treebanks.corpus, *gold, symmetrise=symmetrise)
