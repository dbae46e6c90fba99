"""The arguments and flags that several commands share."""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, TypeVar

from typer import Argument, Option

from treeway.errors import TreewayError

if TYPE_CHECKING:
    from treeway.corpus.text import Text

MaybePath = TypeVar("MaybePath", bound=Path | None)

Source = Annotated[
    Path, Argument(help="Source sentences, as text or CoNLL-U; or one file with both sides.")
]
Target = Annotated[Path | None, Argument(help="Their translations, one for each.")]
Columns = Annotated[
    str | None,
    Option(
        metavar="SOURCE,TARGET",
        help="The columns of CSV or a table that hold the text: 2,3, or a header's names.",
    ),
]
Jobs = Annotated[int | None, Option(min=1, metavar="N", help="Cores to use.", show_default="all")]
Memory = Annotated[
    str | None,
    Option(metavar="SIZE", help="A memory budget, such as 2G.", show_default="half of all"),
]
Scheduler = Annotated[
    str | None, Option(metavar="ADDRESS", help="Do the work on the cluster of a Dask scheduler.")
]
Seed = Annotated[int, Option(min=0, metavar="N", help="Seed of every random choice.")]
Quiet = Annotated[bool, Option("--quiet", "-q", help="Show no progress and no notices.")]
Encoding = Annotated[
    str | None, Option(metavar="NAME", help="Encoding of the input files.", show_default="UTF-8")
]
Plugins = Annotated[
    list[Path] | None, Option("--plugin", metavar="FILE.py", help="Load a plugin from a file.")
]
Assignments = Annotated[
    list[str] | None,
    Option(
        "--set", metavar="NAME.OPTION=VALUE", help="Set an option; `treeway plugins` lists them."
    ),
]
Parser = Annotated[
    str | None, Option(metavar="NAME", help="A parser for plain text, such as spacy or udpipe.")
]
Output = Annotated[
    Path, Option("--output", "-o", metavar="FILE", help="Where to write.", show_default="stdout")
]
LinksFromOne = Annotated[bool, Option("--links-from-one", help="The links count from 1.")]
LinksTargetFirst = Annotated[
    bool, Option("--links-target-first", help="Each link has its target position first.")
]
Constraint = Annotated[
    str | None,
    Option(metavar="NAME", help="Phrases and tree rules agree with: words, nodes, dirc or ewos."),
]
TreeAligner = Annotated[
    str | None, Option(metavar="NAME", help="The aligner that finds node links for --constraint.")
]
NodeLinks = Annotated[
    Path | None, Option(metavar="FILE", help="Node links to use instead of a tree aligner.")
]
Model = Annotated[Path, Argument(help="A model folder, or a rule table in text.")]
Aligner = Annotated[
    str | None, Option(metavar="NAME", help="The aligner; `treeway plugins` lists them.")
]
UnusedSeed = Annotated[int, Option(hidden=True, help="Translation makes no random choice.")]
Last = Annotated[bool, Option("--last", help="The gold is for the last pairs.")]
Skip = Annotated[
    int | None, Option(min=0, metavar="N", help="The gold is for the pairs after the first N.")
]
GoldFromOne = Annotated[bool, Option("--gold-from-one", help="The gold counts from 1.")]
GoldTargetFirst = Annotated[
    bool, Option("--gold-target-first", help="The gold has the target first.")
]
Json = Annotated[bool, Option("--json", help="Print one JSON object.")]
Only = Annotated[
    str | None, Option(metavar="NUMBERS", help="Which sentences, counted from 1: 3,10-12.")
]


class Search(StrEnum):
    BEST = "best"
    FAST = "fast"


Pruning = Annotated[Search, Option(help="With fast, it prunes harder.")]
Glossary = Annotated[
    Path | None,
    Option(metavar="FILE", help="A term and its translation on each line, with a tab between."),
]


class TableFormat(StrEnum):
    TREEWAY = "treeway"
    MOSES = "moses"


Format = Annotated[
    TableFormat, Option("--format", help="With moses, only the phrases are written.")
]


def columns_in(flag: str | None) -> list[int | str] | None:
    if flag is None:
        return None
    columns = [column.strip() for column in flag.split(",")]
    if len(columns) != 2 or not all(columns):
        raise TreewayError(
            f"--columns takes two numbers or names, as in 2,3 or en,fr, not {flag!r}"
        )
    return [int(one) if one.isdecimal() and len(one) < 10 else one for one in columns]


def sides(
    source: Path, target: MaybePath, columns: str | None, encoding: str | None
) -> "tuple[Path | Text, MaybePath | Text]":
    """The files themselves, or with --columns the texts in them."""
    from treeway.formats.sentences import read_corpus

    if columns is None:
        return source, target
    corpus = read_corpus(source, target, encoding, columns=columns_in(columns))
    return corpus.source, corpus.target
