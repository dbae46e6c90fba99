"""How well the aligner finds bad pairs and slips that were put into sound corpora.

    python -m eval.alignment.cleaning DATA [--trials N] [--seed N]

Bad pairs: in the first 4,000 pairs, a random tenth exchange their targets. Slips: the target loses
a line and gains one further on; the distance is the greater of those at the slip's two ends. Every
corpus is also searched as it is, where no slip should be found.
"""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from eval.corpora import parser_for, plain_or_packed
from eval.measuring import table_header, table_row
from treeway import Corpus, WordAligner
from treeway.alignment.slips import find_slips
from treeway.formats.sentences import read_corpus

PAIRS = 4_000
SLIP_LINES = (50, 500)
WITH_BAD_PAIRS = ("multi30k/train.fr", "multi30k/train.de", "atis/train.tr")
CORPORA = [
    *(("multi30k/train", "en", target) for target in ("fr", "de")),
    ("atis/train", "en", "tr"),
    ("europarl/train", "en", "fr"),
    *((f"{name}/corpus", "en", "fr") for name in ("hansards", "hansards-trees")),
    *((f"xl-wa/{target}/corpus", "en", target) for target in ("es", "pt", "nl")),
    *((f"americasnlp/{t}/train", "es", t) for t in ("aym", "bzd", "cni", "oto", "shp")),
    *((f"messages/{target}/train", "en", target) for target in ("de", "ja")),
    ("markup/train", "en", "de"),
]


def corpora(data: Path) -> Iterator[tuple[str, Corpus]]:
    for stem, source, target in CORPORA:
        one, other = (plain_or_packed(data / f"{stem}.{side}") for side in (source, target))
        if other.exists():
            yield f"{stem}.{target}", read_corpus(one, other)


def missed_bad_pairs(corpus: Corpus, rng: np.random.Generator) -> float:
    """The percentage of them that is not among as many of the lowest scores."""
    partners = np.arange(len(corpus))
    bad = rng.choice(partners, len(corpus) // 10, replace=False)
    partners[bad] = np.roll(bad, 1)
    noisy = Corpus(corpus.source, corpus.target.take(partners))
    scores = WordAligner.train(noisy, jobs=1).scores(noisy, jobs=1)
    return float(100 - 100 * np.isin(bad, np.argsort(scores)[: len(bad)]).mean())


def slip_distance(corpus: Corpus, lines: int, rng: np.random.Generator) -> float:
    """Infinite unless just one slip is named, with the right offset."""
    lost = int(rng.integers(len(corpus) - lines))
    partners = np.delete(np.arange(len(corpus)), lost)
    partners = np.insert(partners, lost + lines, rng.integers(len(corpus)))
    slips = find_slips(Corpus(corpus.source, corpus.target.take(partners)))
    if [slip.offset for slip in slips] != [-1]:
        return np.inf
    return max(abs(slips[0].first - lost - 1), abs(slips[0].end - lost - 1 - lines))


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("--trials", type=int, default=20, metavar="N", help="slips of each length")
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="of the faults' places")
    arguments = parser.parse_args()

    lengths = (f"{lines} lines: missed / median / worst distance" for lines in SLIP_LINES)
    table_header("corpus", "bad pairs missed, %", "slips as it is", *lengths)
    for name, whole in corpora(arguments.data):
        rng = np.random.default_rng(arguments.seed)
        corpus = whole.take(np.arange(min(len(whole), PAIRS)))
        cells = [missed_bad_pairs(corpus, rng) if name in WITH_BAD_PAIRS else ""]
        cells.append(str(len(find_slips(whole))))
        for lines in (n for n in SLIP_LINES if n < len(corpus)):
            trials = np.array([slip_distance(corpus, lines, rng) for _ in range(arguments.trials)])
            found = trials[np.isfinite(trials)]
            spread = f" / {np.median(found):.0f} / {found.max():.0f}" if len(found) else ""
            cells.append(f"{len(trials) - len(found)}{spread}")
        table_row(name, *cells)


if __name__ == "__main__":
    main()
