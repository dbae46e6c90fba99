"""`treeway data`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from treeway.cli import flags
from treeway.cli.console import console


def data(
    folder: Annotated[Path, Argument(help="The corpus goes into multi30k/ in this folder.")],
    url: Annotated[
        str | None,
        Option(metavar="ADDRESS", help="A mirror of its repository.", show_default="GitHub"),
    ] = None,
    quiet: flags.Quiet = False,
) -> None:
    """Download the Multi30k corpus, check it, and show its terms."""
    from treeway.datasets import multi30k
    from treeway.datasets.download import fetch
    from treeway.progress import report

    print(multi30k.TERMS, end="", flush=True)
    with console(quiet):
        new = fetch(multi30k.FILES, multi30k.URL if url is None else url, folder / "multi30k")
        report(f"{folder / 'multi30k'} has all {len(multi30k.FILES)} files; {new} are new")
