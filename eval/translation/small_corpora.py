"""Spanish into five languages of AmericasNLP, each with a few thousand pairs.

    python -m eval.translation.small_corpora DATA [-- TRAIN_FLAG...]

Each language is one `treeway train --raw --dev`, with the same flags. Every second development
pair tunes the weights, and `--dev` scores the others. A training pair is left out if either side
is a line of the development or test set. As in the shared task, empty references do not count.
"""

from collections.abc import Sequence
from pathlib import Path
from statistics import fmean
from tempfile import TemporaryDirectory

from sacrebleu import BLEU, CHRF

from eval.corpora import lines, parse_with_flags, parser_for, write_lines
from eval.measuring import table_header, table_row, treeway

LANGUAGES = ("aym", "bzd", "cni", "oto", "shp")
Pairs = list[tuple[str, str]]


def pairs_of(folder: Path, part: str) -> Pairs:
    sides = (lines(folder / f"{part}.{language}") for language in ("es", folder.name))
    return list(zip(*sides, strict=True))


def written(pairs: Pairs, stem: Path) -> list[Path]:
    sources, targets = zip(*pairs, strict=True)
    return [
        write_lines(sources, stem.with_suffix(".source")),
        write_lines(targets, stem.with_suffix(".target")),
    ]


def characters(texts: Sequence[str]) -> int:
    """Without blanks, as chrF counts them."""
    return sum(len("".join(text.split())) for text in texts)


def measure(folder: Path, on_dev: bool, flags: Sequence[str], scratch: Path) -> list[float]:
    scratch.mkdir(parents=True, exist_ok=True)
    train, dev, test = (pairs_of(folder, part) for part in ("train", "dev", "test"))
    barred = {side.strip() for pair in dev + test for side in pair}
    train = [pair for pair in train if barred.isdisjoint(map(str.strip, pair))]
    scored = [pair for pair in (dev[1::2] if on_dev else test) if pair[1].strip()]
    model, output = scratch / "model", scratch / "output"
    corpus, tuning = written(train, scratch / "train"), written(dev[::2], scratch / "dev")
    raw = "--raw", "es", folder.name
    training = treeway("train", *corpus, "--dev", *tuning, *raw, "-o", model, *flags)
    translating = treeway("translate", model, written(scored, scratch / "scored")[0], "-o", output)
    found, wanted = lines(output), [reference for _, reference in scored]
    scores = [metric.corpus_score(found, [wanted]).score for metric in (CHRF(word_order=2), BLEU())]
    return [*scores, characters(found) / characters(wanted), training.seconds, translating.seconds]


def main() -> None:
    parser = parser_for(__doc__, "americasnlp")
    parser.add_argument("--languages", nargs="+", choices=LANGUAGES, default=LANGUAGES)
    parser.add_argument("--dev", action="store_true", help="score the untuned development pairs")
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="for the models and outputs")
    arguments, flags = parse_with_flags(parser)

    def show(title: str, row: Sequence[float]) -> None:
        table_row(title, *(f"{figure:.2f}" for figure in row[:3]), *row[3:])

    table_header("into", "chrF++", "BLEU", "length ratio", "training, CPU s", "translating, CPU s")
    rows = []
    with TemporaryDirectory() as scratch:
        for language in arguments.languages:
            folder, own_scratch = arguments.data / "americasnlp", arguments.keep or Path(scratch)
            rows.append(measure(folder / language, arguments.dev, flags, own_scratch / language))
            show(language, rows[-1])
    show("mean", list(map(fmean, zip(*rows, strict=True))))


if __name__ == "__main__":
    main()
