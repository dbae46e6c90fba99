"""Raw English to raw French on Multi30k, beside the same system on the prepared files.

    python eval/raw.py DATA [--system NAME] [--keep FOLDER]

Each row is one `treeway train --dev` and one `treeway translate`, on one core. The tree systems
need the extra `spacy` and its small English pipeline, which also made the prepared trees.
"""

from pathlib import Path
from tempfile import TemporaryDirectory

from sacrebleu import BLEU
from sacremoses import MosesPunctNormalizer, MosesTokenizer

from corpora import lines, parser_for
from measuring import table_header, table_row, treeway


def as_prepared(raw: list[str]) -> list[str]:
    """Lower-cased, normalised and tokenised by Moses's rules, as Multi30k's authors did it."""
    normaliser, tokeniser = MosesPunctNormalizer("fr"), MosesTokenizer("fr")
    return [
        tokeniser.tokenize(normaliser.normalize(line.lower()), escape=False, return_str=True)
        for line in raw
    ]


def files(folder: Path, part: str, trees: bool) -> tuple[Path, Path]:
    source = folder / f"{part}.en{'.conllu' * trees}"
    packed = source.with_name(f"{source.name}.gz")
    return packed if packed.exists() else source, folder / f"{part}.fr"


def measure(corpus: Path, system: str, raw: bool, scratch: Path) -> None:
    name, trees = "raw" if raw else "prepared", system != "phrase"
    model, output = scratch / name, scratch / f"{name}.fr"
    train, dev, test = (
        files(corpus / "raw" if raw else corpus, part, trees and not raw)
        for part in ("train", "val", "test2016")
    )
    flags = ["--raw", "en", "fr", *["--parser", "spacy"] * trees] if raw else []
    training = treeway("train", *train, "--dev", *dev, "-o", model, "--system", system, *flags)
    translating = treeway("translate", model, test[0], "-o", output)

    found, standard = lines(output), BLEU()
    cased = "" if not raw else f"{standard.corpus_score(found, [lines(test[1])]).score:.2f}"
    tokenised = BLEU(tokenize="none", force=True).corpus_score(
        as_prepared(found) if raw else found, [lines(corpus / "test2016.fr")]
    )
    costs = (f"{cost.seconds:.0f} s, {cost.megabytes:,.0f} MB" for cost in (training, translating))
    table_row(name, cased, f"{tokenised.score:.2f}", *costs)
    if raw:
        print(f"\nCased: {standard.get_signature()}")


def main() -> None:
    parser = parser_for(__doc__, "multi30k/raw")
    parser.add_argument("--system", default="path", metavar="NAME")
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="for the models and outputs")
    arguments = parser.parse_args()

    table_header("files", "cased BLEU", "lower-cased, tokenised BLEU", "training", "translating")
    with TemporaryDirectory() as scratch:
        for raw in (False, True):
            folder = arguments.keep or Path(scratch)
            measure(arguments.data / "multi30k", arguments.system, raw, folder)


if __name__ == "__main__":
    main()
