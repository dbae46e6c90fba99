"""Mends the ARPA files of other toolkits, which KenLM would refuse."""

import re
from collections.abc import Iterator
from itertools import takewhile
from pathlib import Path

from treeway.lm.spelling import END, START, UNKNOWN

_SECTION = re.compile(rb"\\([0-9])-grams:")
_POSITIVE = re.compile(rb"\+?[0.]*[1-9]")
_Entry = tuple[int, list[bytes]]


def repair_arpa(original: Path, counts: list[int], repaired: Path) -> list[str]:
    """Rewrite the file in KenLM's strict form, and describe each repair that goes beyond layout.

    `counts` is what the header promises. Whatever is still wrong is left for KenLM to report.
    """
    unigrams = takewhile(lambda entry: entry[0] == 1, _entries(original))
    probabilities = {fields[1]: fields[0] for _, fields in unigrams if len(fields) > 1}
    missing = [marker for marker in (START, END) if marker.encode() not in probabilities]
    unknown = probabilities.get(UNKNOWN.encode(), b"-99")
    positives = 0
    with repaired.open("wb") as file:
        file.write(b"\\data\\\n")
        for order, count in enumerate([counts[0] + len(missing), *counts[1:]], 1):
            file.write(b"ngram %d=%d\n" % (order, count))
        for order, fields in _entries(original):
            if fields[0].startswith(b"\\"):
                file.write(b"\n%s\n" % fields[0])
                if fields[0] == b"\\1-grams:":
                    file.writelines(b"%s\t%s\n" % (unknown, word.encode()) for word in missing)
                continue
            if _POSITIVE.match(fields[0]):  # IRSTLM's rounding errors leave these.
                fields[0] = b"0"
                positives += 1
            columns = [fields[0], b" ".join(fields[1 : order + 1]), *fields[order + 1 :]]
            file.write(b"\t".join(columns) + b"\n")
    repairs = [f"{marker} is missing, and is scored as an unknown word" for marker in missing]
    if positives:
        repairs.append(f"log probabilities above 0 are read as 0 ({positives:,} of them)")
    return repairs


def _entries(arpa: Path) -> Iterator[_Entry]:
    """From the unigrams' heading on, the fields of each line, after the order of its section."""
    order = 0
    with arpa.open("rb") as file:
        for line in file:
            if section := _SECTION.match(line):
                order = int(section[1])
            if order and (fields := line.split()):
                yield order, fields
