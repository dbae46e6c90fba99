"""`treeway compare`."""

from contextlib import chdir
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from treeway.cli import flags
from treeway.cli.console import console
from treeway.errors import TreewayError


def compare(
    experiment: Annotated[Path, Argument(help="A TOML file that names the data and the systems.")],
    output: Annotated[
        Path, Option("--output", "-o", metavar="FOLDER", help="Where to write the results.")
    ],
    cache: Annotated[
        Path | None,
        Option(metavar="DIR", help="Where finished stages are kept.", show_default="FOLDER/cache"),
    ] = None,
    json: Annotated[bool, Option("--json", help="Print results.json instead of tables.")] = False,
    plugin: flags.Plugins = None,
    encoding: flags.Encoding = None,
    jobs: flags.Jobs = None,
    memory: flags.Memory = None,
    scheduler: flags.Scheduler = None,
    seed: flags.Seed = 0,
    quiet: flags.Quiet = False,
) -> None:
    """Train several systems, score them, and test each against the first."""
    from treeway.comparison import run
    from treeway.comparison.experiment_file import read_experiment
    from treeway.comparison.folder import REPORT, as_json
    from treeway.comparison.text_forms import as_text
    from treeway.parallel.isolation import isolated
    from treeway.parallel.workers import unchecked
    from treeway.progress import report
    from treeway.training.cache import Cache

    if not experiment.is_file():
        state = "is not a file" if experiment.exists() else "does not exist"
        raise TreewayError(f"{experiment} {state}; name an experiment file")
    folder, stages = output.resolve(), Cache.at(cache or output / "cache")
    plugins = [path.resolve() for path in plugin or ()]
    with console(quiet), unchecked(memory, scheduler) as check, chdir(experiment.parent):
        isolated(check)  # A connection brings threads, after which this process could not fork.
        planned = read_experiment(Path(experiment.name), plugins, seed, encoding)
        results = run.compare(planned, folder, stages, jobs)
        report(f"Wrote {output / REPORT}\n")
    print(as_json(results) if json else as_text(results), end="")
    if failed := [(name, one.error) for name, one in results.systems.items() if one.error]:
        raise TreewayError("; ".join(f"the system {name!r} failed: {why}" for name, why in failed))
