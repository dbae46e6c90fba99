"""What `--raw` learnt, as JSON."""

import json
from dataclasses import asdict
from pathlib import Path

from treeway.raw.casing import Truecaser
from treeway.raw.conventions import Conventions, Reading, Writing
from treeway.raw.spacing import Spacing


def write_conventions(conventions: Conventions, path: Path) -> None:
    source = conventions.source
    record = {
        "source": {"language": source.language, "forms": source.casing.forms},
        "names": sorted(conventions.names),
        "target": asdict(conventions.target),
    }
    text = json.dumps(record, ensure_ascii=False, indent=1)
    path.write_text(text + "\n", encoding="utf-8", newline="\n")


def read_conventions(path: Path) -> Conventions:
    """Damage raises ValueError, KeyError, TypeError or AttributeError."""
    record = json.loads(path.read_bytes())
    source, target = record["source"], record["target"]
    spacing = Spacing(**target["spacing"])
    if not (spacing.is_sound() and source["language"].isalpha() and spacing.language.isalpha()):
        raise ValueError(path)
    return Conventions(
        Reading(source["language"], Truecaser(source["forms"])),
        frozenset(record["names"]),
        Writing(spacing, target["capitals"], target["curly"]),
    )
