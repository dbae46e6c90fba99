"""`treeway rules`."""

from collections.abc import Collection
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, TextIO

from typer import Argument

from treeway.cli import flags
from treeway.cli.console import console
from treeway.errors import TreewayError

if TYPE_CHECKING:
    from treeway.grammar.table import RuleTable


def rules(
    model: Annotated[Path, Argument(help="A model folder, or a rule table in text.")],
    form: flags.Format = flags.TableFormat.TREEWAY,
    output: flags.Output = Path("-"),
    encoding: flags.Encoding = None,
    quiet: flags.Quiet = False,
) -> None:
    """Write a model's rules as text, or convert a table."""
    from treeway.files.atomic import check_not_an_input, replacing_file
    from treeway.formats.rule_text import read_rules
    from treeway.model.folder import ModelFolder
    from treeway.model.manifest import read_manifest, verify

    check_not_an_input(output, model)
    with console(quiet), replacing_file(output) as out:
        if model.exists() and not model.is_dir():
            tables = read_rules(model, encoding)
        else:
            verify(read_manifest(model), model)
            tables = ModelFolder(model).read_tables()
        write_tables(tables.values(), form, out)


def write_tables(tables: "Collection[RuleTable]", form: flags.TableFormat, out: TextIO) -> None:
    from treeway.formats.moses_table import write_phrases
    from treeway.formats.rule_text import write_rules

    if form is flags.TableFormat.TREEWAY:
        write_rules(tables, out)
    elif phrases := [table for table in tables if table.kind == "phrase"]:
        write_phrases(phrases[0], out)
    else:
        raise TreewayError("a Moses table holds phrases, and there are none among these rules")
