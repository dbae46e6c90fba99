"""`treeway tune` and `weights`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from treeway.cli import flags
from treeway.cli.console import console, working
from treeway.errors import TreewayError
from treeway.files.streams import standard_output
from treeway.host.options import parse_assignments
from treeway.progress import report

Folder = Annotated[Path, Argument(help="A model folder.")]
NewFolder = Annotated[
    Path | None,
    Option("--output", "-o", metavar="MODEL", help="The new model.", show_default="in place"),
]


class WeightSet(StrEnum):
    SEARCH = "search"
    FINAL = "final"
    FAST = "fast"


def tune(
    model: Folder,
    dev: Annotated[
        tuple[Path, Path],
        Option(metavar="SOURCE TARGET", help="The development set; or one TMX, XLIFF or PO file."),
    ],
    output: NewFolder = None,
    columns: flags.Columns = None,
    assignments: flags.Assignments = None,
    plugin: flags.Plugins = None,
    encoding: flags.Encoding = None,
    jobs: flags.Jobs = None,
    memory: flags.Memory = None,
    scheduler: flags.Scheduler = None,
    seed: Annotated[
        int | None, Option(min=0, metavar="N", help="Seed of tuning.", show_default="the model's")
    ] = None,
    quiet: flags.Quiet = False,
) -> None:
    """Tune a model's weights on a new development set, without training it again."""
    from treeway.training import retuning

    with working(quiet, memory, scheduler):
        retuning.tune(
            model,
            flags.sides(*dev, columns, encoding),
            output,
            options=parse_assignments(assignments or ()),
            plugins=plugin or (),
            encoding=encoding,
            jobs=jobs,
            seed=seed,
        )
        report(f"Wrote the model to {output or model}")


def weights(
    model: Folder,
    assignments: Annotated[
        list[str] | None, Option("--set", metavar="FEATURE.NAME=NUMBER", help="Change a weight.")
    ] = None,
    only: Annotated[WeightSet | None, Option(help="Change it in this set alone.")] = None,
    output: NewFolder = None,
    quiet: flags.Quiet = False,
) -> None:
    """Show a model's weights, or change some of them."""
    from treeway.model import weights as stored

    with console(quiet):
        if assignments:
            values = dict(map(_assigned, assignments))
            stored.set_weights(model, values, output, only=only.value if only else None)
            report(f"Wrote the model to {output or model}")
        elif only or output:
            raise TreewayError("--only and --output are for changing weights; add --set")
        else:
            standard_output().write(_table(stored.weights(model)))


def _assigned(assignment: str) -> tuple[str, float]:
    name, _, value = assignment.rpartition("=")
    try:
        return name, float(value if name else "")
    except ValueError:
        raise TreewayError(f"--set takes FEATURE.NAME=NUMBER, not {assignment!r}") from None


def _table(sets: dict[str, dict[str, float]]) -> str:
    rows = [["weight", *sets]]
    rows += [[name, *(f"{own[name]:.4f}" for own in sets.values())] for name in sets["final"]]
    width = max(len(name) for name, *_ in rows)
    return "".join(
        name.ljust(width) + "".join(f" {cell:>9}" for cell in cells) + "\n" for name, *cells in rows
    )
