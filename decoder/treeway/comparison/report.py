"""`report.html`: its template, with all that the template calls."""

from collections.abc import Mapping, Sequence

from treeway.comparison import plots, tables
from treeway.comparison.differences import MOST_WORDS, link_differences, sentence_differences
from treeway.comparison.references import Gold, Texts
from treeway.comparison.results import Results
from treeway.corpus.links import Links
from treeway.reports.page import render

_COLOURS = 8


def report_page(
    results: Results,
    texts: Mapping[str, Texts],
    gold: Gold | None,
    links: Mapping[str, Sequence[Links]],
) -> str:
    """`links` are those of the gold pairs, for each system and seed."""
    return render(
        "comparison.html",
        results=results,
        colours={name: f"c{number % _COLOURS}" for number, name in enumerate(results.systems)},
        tables=tables,
        plots=plots,
        differences={name: sentence_differences(texts[name]) for name in results.tests},
        link_differences=link_differences(gold, links) if gold and links else {},
        most_words=MOST_WORDS,
    )
