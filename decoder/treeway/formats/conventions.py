"""What `--raw` learnt, as JSON."""

import json
from dataclasses import asdict
from pathlib import Path

from treeway.raw.casing import Capitals, Shape, Truecaser
from treeway.raw.conventions import Conventions
from treeway.raw.conventions_v1 import CapitalsV1, ConventionsV1, TruecaserV1, WritingV1
from treeway.raw.spacing import Spacing
from treeway.raw.writing import Writing


def write_conventions(conventions: Conventions, path: Path) -> None:
    casing = conventions.casing
    record = {
        "source": {"language": casing.language, "forms": casing.forms, "keywords": casing.keywords},
        "tokeniser": conventions.tokeniser,
        "names": sorted(conventions.names),
        "labels": sorted(conventions.labels),
        "target": asdict(conventions.target),
    }
    text = json.dumps(record, ensure_ascii=False, indent=1)
    path.write_text(text + "\n", encoding="utf-8", newline="\n")


def read_conventions(path: Path) -> Conventions:
    """Damage raises ValueError, KeyError, TypeError or AttributeError."""
    record = json.loads(path.read_bytes())
    source, target, names = record["source"], record["target"], frozenset(record["names"])
    spacing, language = Spacing(**target["spacing"]), source["language"]
    if not (spacing.is_sound() and language.isalpha() and spacing.language.isalpha()):
        raise ValueError(path)
    if not all(source["forms"]):
        raise ValueError(path)
    if "tokeniser" not in record:  # Format 1.
        always = CapitalsV1(spacing.language, {Shape.CAPITAL: target["capitals"]})
        plain = WritingV1(spacing, always, target["curly"])
        old = TruecaserV1(source["forms"], language)
        return ConventionsV1("moses", old, names, frozenset(), plain)
    rules = target["capitals"]
    first = {shape.value: bool(rules["first"][shape]) for shape in Shape}
    capitals = Capitals(spacing.language, first, rules["upper"], rules["title"])
    casing = Truecaser(source["forms"], language, source["keywords"])
    writing = Writing(spacing, capitals, target["curly"], dict(target["companions"]))
    return Conventions(
        str(record["tokeniser"]), casing, names, frozenset(record["labels"]), writing
    )
