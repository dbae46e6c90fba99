"""Precision, recall and F of the tree aligners on links between phrases, and their cost.

    python eval/tree_alignment.py DATA [--tables NAME ...] [--dev]

Unless a table says otherwise, word links are learnt from all 2,824 pairs of squoia, tree aligners
learn from its `train200`, and scores are on its `test`.
"""

import tempfile
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from itertools import chain, islice, product
from pathlib import Path
from typing import Any

import numpy as np

from corpora import parser_for
from measuring import table_header, table_row, treeway, yardstick
from treeway import Corpus, read_corpus
from treeway.alignment.nodes import TreeAlignerRun
from treeway.alignment.tree_pairs import TreePairs, find_word_links
from treeway.alignment.words import DEFAULT_ALIGNER
from treeway.corpus.link_counts import LinkCounts
from treeway.corpus.links import Link
from treeway.corpus.treebank import ParallelTreebank
from treeway.formats.node_links import read_gold_node_links
from treeway.formats.sentences import read_treebanks
from treeway.host.registry import Registry
from treeway.metrics.links import LinkScores, score_node_links

Gold = Mapping[int, Sequence[Link]]

FILTERS = {"pos_filter": True, "neighbourhood": 0.5}
FEATURES = [
    "internal lexical",
    "+ internal-external lexical",
    "+ internal word alignment",
    "+ internal-external word alignment",
    "+ tree structure",
    "+ label pairs",
]
LEARNERS = ["tinsley", "maxent", "boosted"]


class Bench:
    """A corpus with its word links, gold to learn from, and gold to score against."""

    def __init__(self, corpus: Corpus, train: Gold, test: Gold, text: Corpus | None = None) -> None:
        self.registry = Registry()
        words = find_word_links(corpus, text, DEFAULT_ALIGNER, self.registry, {}, jobs=1, seed=0)
        self.pairs = TreePairs(corpus, words, words.added_to(LinkCounts.empty()))
        self.train, self.test = train, test

    def scores(
        self, name: str, train: Gold | None = None, **options: Mapping[str, Any]
    ) -> dict[str, LinkScores]:
        run = TreeAlignerRun(name, self.registry, options, seed=0)
        run.fit(self.pairs, self.train if train is None else train)
        numbers = np.array(sorted(self.test))
        links = run.align(self.pairs, np.arange(len(self.pairs)), jobs=1, only=numbers)
        return score_node_links(
            links.spread(numbers, len(self.pairs)), self.test, self.pairs.corpus
        )

    def phrases(self, name: str, train: Gold | None = None, **options: Any) -> list[float]:
        scores = self.scores(name, train, **options)["phrases"]
        return [scores.precision, scores.recall, scores.f1]

    def f_scores(self, names: Iterable[str], train: Gold | None = None) -> list[float]:
        return [self.phrases(name, train)[-1] for name in names]


class Tables:
    NAMES = ("cost", "aligners", "features", "gold", "text", "combinations", "formats")

    def __init__(self, data: Path, split: str) -> None:
        self.data, self.squoia, self.split = data, data / "squoia", split

    @cached_property
    def treebanks(self) -> ParallelTreebank:
        return read_treebanks(self.squoia / "de.xml", self.squoia / "es.xml")

    @cached_property
    def bench(self) -> Bench:
        return Bench(self.treebanks.corpus, self.links("train200"), self.links(self.split))

    def links(self, part: str) -> Gold:
        return read_gold_node_links(self.squoia / f"{part}.links.xml", self.treebanks)

    def cost(self) -> None:
        """The whole command on one core. A yardstick is eflomal on Multi30k, in this run."""
        with tempfile.TemporaryDirectory() as scratch:
            out, unit = Path(scratch), yardstick(self.data)
            table_header("aligner", "CPU s", f"% of a yardstick ({unit:.1f} s)", "peak MB")
            files: list[str | Path] = [self.squoia / "de.xml", self.squoia / "es.xml"]
            files += ["--gold", self.squoia / "train200.links.xml", "-o", out / "links"]
            for name in LEARNERS:
                cost = treeway("align-trees", *files, "--aligner", name, "--format", "sta")
                table_row(f"`{name}`", cost.seconds, 100 * cost.seconds / unit, cost.megabytes)

    def aligners(self) -> None:
        def report(label: str, kinds: Mapping[str, LinkScores]) -> None:
            phrases = kinds["phrases"]
            table_row(label, phrases.precision, phrases.recall, phrases.f1, kinds["words"].f1)

        bench = self.bench
        table_header("aligner", "P", "R", "F", "F on word links")
        report("`boosted`", bench.scores("boosted"))
        report("`maxent`", bench.scores("maxent"))
        report("`boosted` without gold", bench.scores("boosted", {}))
        report("`maxent` without gold", bench.scores("maxent", {}))
        for score, skip in product(["score2", "score1"], ["skip2", "skip1"]):
            options = {"score": score, "skip": skip}
            report(f"`tinsley`, {score}, {skip}", bench.scores("tinsley", tinsley=options))
        report("`tinsley` without span1", bench.scores("tinsley", tinsley={"span1": False}))

    def features(self) -> None:
        """Tables 3 and 4 of Sun et al."""
        table_header("features of `maxent`", "P", "R", "F")
        for count, name in enumerate(FEATURES, 1):
            table_row(name, *self.bench.phrases("maxent", maxent={"features": count}))

    def gold(self) -> None:
        """Their figure 2a. The pairs of `train200` come first."""
        pool = {**self.bench.train, **self.links("train1000")}
        table_header("pairs with gold", "`maxent`", "`boosted`")
        for size in (10, 25, 50, 100, 200, 500, 1000):
            table_row(
                str(size), *self.bench.f_scores(LEARNERS[1:], dict(islice(pool.items(), size)))
            )

    def text(self) -> None:
        """Their figures 2b to 2e. The pairs without gold stand in as extra text."""
        corpus, parts = self.treebanks.corpus, [self.links("train200"), self.links(self.split)]
        numbers = sorted(chain(*parts))
        train, test = ({numbers.index(n): links for n, links in p.items()} for p in parts)
        rest = np.random.default_rng(0).permutation(np.setdiff1d(np.arange(len(corpus)), numbers))
        table_header("pairs of parallel text", *(f"`{name}`" for name in LEARNERS))
        for size in (0, 500, 1000, len(rest)):
            bench = Bench(corpus.take(np.array(numbers)), train, test, corpus.take(rest[:size]))
            table_row(str(len(numbers) + size), *bench.f_scores(LEARNERS))

    def combinations(self) -> None:
        """Table 1 of Araújo and Caseli."""
        models = {1: "primes", 2: "tinsley", 3: "union", 4: "intersection", 5: "merge"}
        lines = [(1, False), (2, False), (3, False), (4, False), (1, True), (3, True), (4, True)]
        table_header("model", "P", "R", "F", "P with filters", "R", "F")
        for model, one_to_one in [*lines, (5, False)]:
            values = []
            for filters in ({}, FILTERS):
                primes = {**filters, "one_to_one": one_to_one}
                values += self.bench.phrases(models[model], primes=primes, tinsley=filters)
            title = f"{model} `{models[model]}`" + " (model 1 one-to-one)" * one_to_one
            table_row(title, *values)

    def formats(self) -> None:
        """europarl-trees: the first 50 pairs are learnt from, and the other 75 are scored."""
        folder = self.data / "europarl-trees"
        tiger, penn = (
            read_treebanks(
                folder / f"ep-00-12-15.125.en.{kind}", folder / f"ep-00-12-15.125.nl.{kind}"
            )
            for kind in ("tiger", "penn")
        )
        sta, dublin = folder / "nl-en_125.xml", folder / "nl-en_125.dublin"
        more = read_corpus(self.data / "xl-wa/nl/corpus.en", self.data / "xl-wa/nl/corpus.nl")
        names = ["primes", *LEARNERS]
        table_header("europarl-trees", *(f"`{name}`" for name in names))
        for label, treebanks, path, text in [
            ("TIGER-XML", tiger, sta, None),
            ("Penn brackets, with the Dublin file's gold", penn, dublin, None),
            ("Dublin", read_treebanks(dublin, None, "latin-1"), dublin, None),
            (f"TIGER-XML and {len(more):,} pairs of XL-WA text", tiger, sta, more),
        ]:
            gold = list(read_gold_node_links(path, treebanks, "latin-1").items())
            bench = Bench(treebanks.corpus, dict(gold[:50]), dict(gold[50:]), text)
            table_row(label, *bench.f_scores(names))


def main() -> None:
    parser = parser_for(__doc__, "squoia")
    parser.add_argument("--tables", nargs="+", default=Tables.NAMES, choices=Tables.NAMES)
    parser.add_argument("--dev", action="store_true", help="score on the dev gold, not the test")
    arguments = parser.parse_args()
    tables = Tables(arguments.data, "dev" if arguments.dev else "test")
    for name in arguments.tables:
        getattr(tables, name)()


if __name__ == "__main__":
    main()
