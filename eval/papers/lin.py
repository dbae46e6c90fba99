"""Lin 2004, section 5: do paths translate better than words, and worse than phrases?

    python -m eval.papers.lin DATA [--tasks NAME ...]

The claims are tried on the paper's corpus, Europarl. On each corpus, the learnt order is set
against the paper's, with one model. All systems of a corpus share their word links.
"""

from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import treeway
from eval.corpora import TASKS, lines, parser_for
from eval.papers.verdicts import bleu, claims_header, judge
from treeway.model.systems import SYSTEMS
from treeway_plugins.extractors.span_pairs import SpanPairs, strongest_partners

MODEL_4, PATHS, PHRASES = 25.55, 26.12, 31.49
"""The paper's BLEU scores."""
MOST_WORDS = 4


class OneWord:
    """In place of IBM Model 4: one source word becomes a few target words, as in `lin2004`."""

    name = "one-word"
    kind = "phrase"
    deterministic = True

    def extract_shard(
        self, shard: treeway.Corpus, links: treeway.Links, lexicon: treeway.Lexicon
    ) -> treeway.RuleBatch:
        rows = SpanPairs.consistent(shard, links, 1, MOST_WORDS - 1).rows
        rows = rows[rows[:, 3] - rows[:, 2] <= MOST_WORDS]
        no_sites = np.zeros((len(rows), 0, 2), np.int32)
        sources = treeway.Fragments(shard.source, None, rows[:, :2].copy(), no_sites)
        targets = treeway.Fragments(shard.target, None, rows[:, 2:].copy(), no_sites)
        partners = strongest_partners(shard, links, lexicon.strengths(shard, links))
        return sources.rules(targets, partners)


class Baseline:
    @treeway.hookimpl
    def treeway_extractors(self) -> list[type]:
        return [OneWord]


def trial(name: str, data: Path, scratch: Path) -> None:
    task, model = TASKS[name], scratch / "model"
    source, reference = task.pair(data, task.tests[0])
    score = partial(bleu, lines(reference))
    corpus = treeway.read_corpus(*task.pair(data, "train"))
    train = partial(treeway.train, corpus, output=model, cache=scratch / "cache", jobs=1)

    fixed = score(train(system="lin2004").translate(source))
    learnt = score(treeway.load(model, options={"cover": {"order": "learnt"}}).translate(source))
    judge(f"{name}: the learnt order beats the paper's", None, fixed, learnt)
    if name != "europarl":
        return
    if (moses := task.file(data, "moses.test.fr")).exists():
        judge("phrases (Moses) beat paths", PHRASES - PATHS, fixed, score(lines(moses)))
    word_based = train(
        system="phrase",
        aligner=SYSTEMS["lin2004"].aligner,
        extractor=OneWord.name,
        plugins=[Baseline()],
        without=["network", "joins"],
        options={"lm": {"order": 3}},
        dev=task.pair(data, task.dev),
    )
    judge("paths beat words", PATHS - MODEL_4, score(word_based.translate(source)), fixed)


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("--tasks", nargs="+", choices=TASKS, default=TASKS)
    arguments = parser.parse_args()
    claims_header()
    for name in arguments.tasks:
        with TemporaryDirectory() as scratch:
            trial(name, arguments.data, Path(scratch))


if __name__ == "__main__":
    main()
