"""The results of a comparison for a terminal, and as Markdown."""

import re
from collections.abc import Callable, Iterator

from treeway.comparison.results import Results
from treeway.comparison.tables import (
    METHOD,
    WORDY,
    Table,
    failures,
    score_table,
    system_table,
)

_MARKUP = re.compile(r"[\\`*_\[\]<>|&~#$]")


def as_text(results: Results) -> str:
    return "\n\n".join(_blocks(results, str, str, _aligned)) + "\n"


def as_markdown(results: Results) -> str:
    blocks = _blocks(results, lambda text: f"## {_escaped(text)}", _escaped, _markdown_table)
    return "\n\n".join([f"# {_escaped(results.title)}", *blocks, METHOD]) + "\n"


def _blocks(
    results: Results,
    heading: Callable[[str], str],
    paragraph: Callable[[str], str],
    table: Callable[[Table], str],
) -> Iterator[str]:
    for name, test in results.tests.items():
        yield heading(f"{name}: {test.sentences:,} sentences")
        yield table(score_table(test))
        # In Markdown, two spaces end a line.
        yield "  \n".join(paragraph(f"{one:4} {text}") for one, text in test.signatures.items())
    yield heading("Systems")
    yield table(system_table(results))
    yield from map(paragraph, failures(results))


def _aligned(table: Table) -> str:
    lines = [table.header, *table.rows]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    pads = [str.ljust if title in WORDY else str.rjust for title in table.header]
    return "\n".join(
        "  ".join(pad(cell, n) for pad, cell, n in zip(pads, line, widths, strict=True)).rstrip()
        for line in lines
    )


def _markdown_table(table: Table) -> str:
    rule = ["---" if title in WORDY else "--:" for title in table.header]
    lines = [table.header, rule, *table.rows]
    return "\n".join(f"| {' | '.join(map(_escaped, line))} |" for line in lines)


def _escaped(text: str) -> str:
    return _MARKUP.sub(r"\\\g<0>", " ".join(text.split()))
