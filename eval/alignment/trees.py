"""Precision, recall and F of the tree aligners on links between phrases, and their cost.

    python -m eval.alignment.trees DATA [--tables NAME ...] [--dev]

Unless a table says otherwise, word links are learnt from all 2,824 pairs of squoia, tree aligners
learn from its `train200`, and scores are on its `test`.
"""

import tempfile
from collections.abc import Mapping
from functools import cached_property
from itertools import chain, islice, product
from pathlib import Path

import numpy as np

from eval.alignment.squoia import Bench, Squoia
from eval.corpora import parser_for
from eval.measuring import table_header, table_row, treeway
from treeway import read_corpus
from treeway.formats.node_links import read_gold_node_links
from treeway.formats.treebanks import read_treebanks
from treeway.metrics.links import LinkScores

LEARNERS = ["tinsley", "maxent", "boosted"]


class Tables:
    NAMES = ("cost", "aligners", "gold", "text", "formats")

    def __init__(self, data: Path, split: str) -> None:
        self.data, self.squoia, self.split = data, Squoia(data), split

    @cached_property
    def bench(self) -> Bench:
        return self.squoia.bench(self.split)

    def cost(self) -> None:
        """The whole command on one core."""
        with tempfile.TemporaryDirectory() as scratch:
            out = Path(scratch)
            table_header("aligner", "CPU s", "peak MB")
            files: list[str | Path] = [self.squoia.folder / "de.xml", self.squoia.folder / "es.xml"]
            files += ["--gold", self.squoia.folder / "train200.links.xml", "-o", out / "links"]
            for name in LEARNERS:
                cost = treeway("align-trees", *files, "--aligner", name, "--format", "sta")
                table_row(f"`{name}`", cost.seconds, cost.megabytes)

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

    def gold(self) -> None:
        """Figure 2a of Sun et al. The pairs of `train200` come first."""
        pool = {**self.bench.train, **self.squoia.links("train1000")}
        table_header("pairs with gold", "`maxent`", "`boosted`")
        for size in (10, 25, 50, 100, 200, 500, 1000):
            table_row(
                str(size), *self.bench.f_scores(LEARNERS[1:], dict(islice(pool.items(), size)))
            )

    def text(self) -> None:
        """Their figures 2b to 2e. The pairs without gold stand in as extra text."""
        corpus, parts = (
            self.squoia.treebanks.corpus,
            [self.squoia.links("train200"), self.squoia.links(self.split)],
        )
        numbers = sorted(chain(*parts))
        train, test = ({numbers.index(n): links for n, links in p.items()} for p in parts)
        rest = np.random.default_rng(0).permutation(np.setdiff1d(np.arange(len(corpus)), numbers))
        table_header("pairs of parallel text", *(f"`{name}`" for name in LEARNERS))
        for size in (0, 500, 1000, len(rest)):
            bench = Bench(corpus.take(np.array(numbers)), train, test, corpus.take(rest[:size]))
            table_row(str(len(numbers) + size), *bench.f_scores(LEARNERS))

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
