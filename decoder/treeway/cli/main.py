"""The entry point: runs a subcommand, and turns a user's mistake into one message."""

import os
import sys

import typer

from treeway.cli import (
    align,
    align_trees,
    alignment_trees,
    classifier,
    compare,
    data,
    demo,
    draw,
    explain,
    extract,
    lm,
    parse,
    plugins,
    rules,
    score,
    score_links,
    symmetrise,
    train,
    translate,
)
from treeway.cli.ending import ending_cleanly

app = typer.Typer(
    help="Syntax-based statistical machine translation.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for command in (
    demo.demo,
    train.train,
    translate.translate,
    explain.explain,
    score.score,
    compare.compare,
    align.align,
    align_trees.align_trees,
    symmetrise.symmetrise,
    score_links.score_links,
    alignment_trees.alignment_trees,
    draw.draw,
    extract.extract,
    rules.rules,
    lm.lm,
    parse.parse,
    data.data,
):
    app.command()(command)
app.add_typer(plugins.app, name="plugins")
app.add_typer(classifier.app, name="classifier")


@app.callback()
def _root() -> None:
    pass


def main() -> None:
    # Treeway's arrays are too small for threads inside numpy to pay, and it forks workers.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        stream.reconfigure(encoding="utf-8", errors="backslashreplace", newline="\n")  # type: ignore[union-attr]
    with ending_cleanly():
        app(prog_name="treeway")
