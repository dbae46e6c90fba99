"""Program messages, markup, headlines and capitals, through `--raw`.

    python -m eval.translation.real_text DATA [-- TRAIN_FLAG...]

Each task is one `treeway train --dev`, with the same flags. Placeholders and tags are checked
here, by a pattern of this script's own and by an XML parser.
"""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple
from xml.etree import ElementTree

from sacrebleu import BLEU, CHRF

from eval.corpora import lines, parse_with_flags, parser_for, write_lines
from eval.measuring import table_header, table_row, treeway

_PRINTF = re.compile(r"%(?:\d+\$)?[-+#0]*(?:\d+|\*)?(?:\.(?:\d+|\*))?(?:hh|ll|[hlzjt])?[a-zA-Z%]")
_NEGATED = re.compile(r"\b(not|cannot|no|never)\b|n't", re.IGNORECASE)
_NEGATED_IN_GERMAN = re.compile(r"\b(nicht\w*|kein\w*|nie\w*|ohne|un\w+)", re.IGNORECASE)
Measure = Callable[[list[str]], str]


class Task(NamedTuple):
    folder: str
    language: str
    dev: str = "dev"
    test: str = "test"


TASKS = {
    "messages/de": Task("messages/de", "de"),
    "messages/ja": Task("messages/ja", "ja"),
    "markup": Task("markup", "de"),
    "multi30k": Task("multi30k/raw", "fr", "val", "test2016"),
}


def placeholders(line: str) -> list[str]:
    return _PRINTF.findall(line)


def tags(line: str) -> Counter[tuple[str, str]] | None:
    """Each element's name after its parent's, or None if the line is ill formed."""
    try:
        root = ElementTree.fromstring(f"<line>{line}</line>")
    except ElementTree.ParseError:
        return None
    return Counter((parent.tag, child.tag) for parent in root.iter() for child in parent)


def spoilt(read: Callable[[str], object], sources: list[str], found: list[str]) -> str:
    pairs = [(read(a), read(b)) for a, b in zip(sources, found, strict=True) if read(a)]
    return f"{sum(a != b for a, b in pairs)} of {len(pairs)}"


def lost_negations(sources: list[str], wanted: list[str], found: list[str]) -> str:
    """Among the lines whose source and reference are both negated."""
    lost = [
        not _NEGATED_IN_GERMAN.search(translation)
        for source, reference, translation in zip(sources, wanted, found, strict=True)
        if _NEGATED.search(source) and _NEGATED_IN_GERMAN.search(reference)
    ]
    return f"{sum(lost)} of {len(lost)}"


def title_case(line: str) -> str:
    return " ".join(word[:1].upper() + word[1:] for word in line.split(" "))


def rows(
    name: str, sources: list[str], wanted: list[str]
) -> Iterator[tuple[str, list[str], Measure]]:
    """Each row's title, its input, and what is measured of the output."""

    def scored(metric: BLEU | CHRF) -> Measure:
        return lambda found: f"{metric.corpus_score(found, [wanted]).score:.2f}"

    if name == "messages/ja":
        yield f"{name}, chrF", sources, scored(CHRF())
    else:
        yield f"{name}, cased BLEU", sources, scored(BLEU())
    if name == "markup":
        yield f"{name}, lines with spoilt tags", sources, partial(spoilt, tags, sources)
    elif name == "multi30k":
        for style, cased in (
            ("", str),
            (" in Title Case", title_case),
            (" in capitals", str.upper),
        ):
            measure = scored(BLEU(lowercase=True))
            yield f"{name}{style}, BLEU without case", list(map(cased, sources)), measure
    else:
        measure = partial(spoilt, placeholders, sources)
        yield f"{name}, lines with spoilt placeholders", sources, measure
    if name == "messages/de":
        yield f"{name}, lost negations", sources, partial(lost_negations, sources, wanted)


def measure(name: str, data: Path, on_dev: bool, flags: Sequence[str], scratch: Path) -> None:
    scratch.mkdir(parents=True, exist_ok=True)
    task, model = TASKS[name], scratch / name.replace("/", "-")
    train, dev, test = (
        [data / task.folder / f"{part}.{language}" for language in ("en", task.language)]
        for part in ("train", task.dev, task.dev if on_dev else task.test)
    )
    treeway("train", *train, "--dev", *dev, "--raw", "en", task.language, "-o", model, *flags)
    done: dict[tuple[str, ...], list[str]] = {}

    def translated(sources: list[str], remember: bool) -> list[str]:
        option = f"raw.remember={remember}"
        if (key := (option, *sources)) not in done:
            given = write_lines(sources, scratch / "input")
            output = model.with_name(f"{model.name}.{len(done)}.txt")
            treeway("translate", model, given, "-o", output, "--set", option)
            done[key] = lines(output)
        return done[key]

    for title, sources, of in rows(name, lines(test[0]), lines(test[1])):
        table_row(title, *(of(translated(sources, remember)) for remember in (True, False)))


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("--tasks", nargs="+", choices=TASKS, default=list(TASKS))
    parser.add_argument("--dev", action="store_true", help="score the development sets")
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="for the models and outputs")
    arguments, flags = parse_with_flags(parser)

    table_header("test", "as trained", "`raw.remember=false`")
    with TemporaryDirectory() as scratch:
        for name in arguments.tasks:
            measure(name, arguments.data, arguments.dev, flags, arguments.keep or Path(scratch))


if __name__ == "__main__":
    main()
