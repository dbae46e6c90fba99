"""Translators' files: read beside translate-toolkit, written back, checked by msgfmt, trained on.

    python -m eval.translation.catalogues DATA [--pairs N] [--catalogues FILE.po...]

The models learn from the first pairs of `messages/`, without the network. For a language that is
not there, the model learns from the catalogue itself. `--catalogues` names more to empty.
"""

import json
import logging
import re
import subprocess
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from translate.storage import pypo, tmx, xliff, xliff2

import treeway
from eval.corpora import lines, parser_for
from eval.measuring import table_header, table_row
from treeway.formats.localisation.catalogues import format_of, read_entries
from treeway.formats.localisation.entries import Status, primary_language

DEV_PAIRS = 30
# A unit, what filling may change in it, and what shows that it is not to be filled.
XLIFF = (
    r"(?s)(<(?:trans-unit|segment)\b.*?</(?:trans-unit|segment)>)",
    r'(?s)\s*<target\b(?:[^>]*/>|.*?</target>)| (?:approved|state|subState)="[^"]*"',
    r'<target[^>]*(?<!/)>(?!</target>)|translate="no"',
)
PO = (
    r"((?:.+\n)+)",
    r'(?m)^msgstr.*\n(?:".*\n)*|^#, fuzzy\n|(?<=^#), fuzzy',
    r'(?m)^msgstr\S* (?:""\n)?"[^"]',
)


def toolkit_units(path: Path) -> list[Any]:
    data = path.read_bytes()
    stores = {"TMX": tmx.tmxfile, "PO": pypo.pofile, "XLIFF": xliff.xlifffile}
    is_version_2 = b"xliff:document:2" in data
    store = xliff2.Xliff2File if is_version_2 else stores[str(format_of(path))]
    return [unit for unit in store.parsestring(data).units if not unit.isheader()]


def only_gaps_differ(original: Path, output: Path) -> bool:
    """By patterns that share nothing with the readers. XLIFF 2 must gain its target language."""
    before, after = (file.read_bytes().decode() for file in (original, output))
    if "trgLang" not in before:
        after = re.sub(' trgLang="[^"]*"', "", after, count=1)
    unit, filling, no_gap = PO if format_of(original) == "PO" else XLIFF
    old, new = re.split(unit, before), re.split(unit, after)
    return old[::2] == new[::2] and all(
        re.sub(filling, "", empty) == re.sub(filling, "", filled) and not re.search(no_gap, empty)
        for empty, filled in zip(old[1::2], new[1::2], strict=True)
        if empty != filled
    )


def read_and_write_back(files: list[Path], model: treeway.Translator, output: Path) -> None:
    columns = "entries", "toolkit's", "translated", "toolkit's", "filled", "all else the same"
    table_header("file", *columns)
    for path in files:
        entries, theirs = list(read_entries(path)), toolkit_units(path)
        translated = sum(entry.status is Status.TRANSLATED for entry in entries)
        counts = len(entries), len(theirs), translated, sum(it.istranslated() for it in theirs)
        written = ["", ""]
        if format_of(path) != "TMX":
            treeway.translate_catalogue(model, path, output)
            filled = sum(bool(it.target) for it in toolkit_units(output))
            same = only_gaps_differ(path, output)
            written = [str(filled - sum(bool(it.target) for it in theirs)), yes_or_no(same)]
        table_row(path.name, *map(str, counts), *written)


def empty_and_translate(path: Path, model: treeway.Translator, scratch: Path) -> None:
    emptied, output = scratch / "emptied.po", scratch / "filled.po"
    store = pypo.pofile.parsestring(path.read_bytes())
    for unit in store.units:
        if not unit.isheader() and not unit.isobsolete():
            unit.target = [""] * len(unit.target.strings) if unit.hasplural() else ""
    emptied.write_bytes(bytes(store))
    treeway.translate_catalogue(model, emptied, output)
    units = [unit for unit in toolkit_units(output) if not unit.isobsolete()]
    forms = [unit.target.strings if unit.hasplural() else [unit.target] for unit in units]
    filled = sum(unit.isfuzzy() and all(own) for unit, own in zip(units, forms, strict=True))
    check = subprocess.run(["msgfmt", "-c", "--use-fuzzy", "-o", "-", output], capture_output=True)
    verdicts = map(yes_or_no, (check.returncode == 0, only_gaps_differ(emptied, output)))
    table_row(path.name, str(len(units)), str(filled), *verdicts)


def written_by_toolkit(pairs: list[tuple[str, str]], folder: Path) -> dict[str, Path]:
    memory, catalogue = tmx.tmxfile(), pypo.pofile()
    document = xliff.xlifffile(sourcelanguage="en-US", targetlanguage="de")
    for number, (source, target) in enumerate(pairs):
        memory.addtranslation(source, "EN", target, "de-DE")
        document.addsourceunit(source).target = target
        document.units[-1].markapproved()
        catalogue.addsourceunit(source).target = target
        catalogue.units[-1].setcontext(str(number))
    stores = {"TMX": memory, "XLIFF": document, "PO": catalogue}
    for name, store in stores.items():
        (folder / f"pairs.{name}").write_bytes(bytes(store))
    return {name: folder / f"pairs.{name}" for name in stores}


def yes_or_no(holds: bool) -> str:
    return "yes" if holds else "NO"


def main() -> None:
    parser = parser_for(__doc__, "localisation")
    parser.add_argument("--pairs", type=int, default=1000, metavar="N")
    parser.add_argument("--catalogues", type=Path, nargs="*", default=[], metavar="FILE.po")
    arguments = parser.parse_args()
    logging.getLogger("treeway").setLevel(logging.ERROR)
    files = sorted((arguments.data / "localisation").iterdir())

    def messages(language: str, part: str, count: int) -> tuple[list[str], list[str]]:
        stem = arguments.data / "messages" / language / part
        sources, targets = (lines(stem.with_suffix(f".{side}")) for side in ("en", language))
        return sources[:count], targets[:count]

    def train(name: str, language: str, source: Any, target: Any = None) -> treeway.Translator:
        dev = messages("de", "dev", DEV_PAIRS) if language == "de" else None
        raw = ("en", language)
        return treeway.train(
            source, target, scratch / name, raw=raw, dev=dev, without="network", jobs=1
        )

    @cache
    def from_messages(language: str) -> treeway.Translator:
        return train(language, language, *messages(language, "train", arguments.pairs))

    def checksums(name: str) -> Any:
        return json.loads((scratch / name / "manifest.json").read_bytes())["checksums"]

    with TemporaryDirectory() as folder:
        scratch = Path(folder)
        read_and_write_back(files, from_messages("de"), scratch / "written")

        table_header("emptied", "entries", "filled and fuzzy", "msgfmt -c", "all else the same")
        for path in [*(file for file in files if file.suffix == ".po"), *arguments.catalogues]:
            language = primary_language(pypo.pofile.parsefile(str(path)).gettargetlanguage())
            has_messages = (arguments.data / "messages" / language).is_dir()
            model = from_messages(language) if has_messages else train("own", language, path)
            empty_and_translate(path, model, scratch)

        table_header("pairs as", "the model that text gives")
        pairs = list(zip(*messages("de", "train", arguments.pairs), strict=True))
        for name, path in written_by_toolkit(pairs, scratch).items():
            train(name, "de", path)
            table_row(name, yes_or_no(checksums(name) == checksums("de")))


if __name__ == "__main__":
    main()
