"""`treeway rules`."""

from pathlib import Path
from typing import Annotated

from typer import Argument

from treeway.cli import flags
from treeway.cli.console import console


def rules(
    model: Annotated[Path, Argument(help="A model folder.")],
    output: flags.Output = Path("-"),
    quiet: flags.Quiet = False,
) -> None:
    """Write a model's rule table as text."""
    from treeway.formats.atomic import replacing_file
    from treeway.formats.rule_text import write_rules
    from treeway.model.folder import ModelFolder
    from treeway.model.manifest import read_manifest, verify

    with console(quiet), replacing_file(output) as out:
        verify(read_manifest(model), model)
        write_rules(ModelFolder(model).read_table(), out)
