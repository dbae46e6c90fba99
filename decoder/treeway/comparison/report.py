"""`report.html`: the tables, the plots, and the sentences where systems differ most."""

from collections.abc import Mapping

from treeway.comparison import plots, tables
from treeway.comparison.differences import differences
from treeway.comparison.results import Results
from treeway.comparison.texts import Texts
from treeway.reports.page import render

_COLOURS = 8


def report_page(results: Results, texts: Mapping[str, Texts]) -> str:
    return render(
        "comparison.html",
        results=results,
        colours={name: f"c{number % _COLOURS}" for number, name in enumerate(results.systems)},
        tables=tables,
        plots=plots,
        differences={name: differences(texts[name]) for name in results.tests},
    )
