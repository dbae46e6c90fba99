"""`treeway plugins`, `treeway plugins new` and `treeway plugins check`."""

import sys
from enum import StrEnum
from pathlib import Path
from typing import Annotated

from typer import Argument, Context, Exit, Option, Typer

from treeway.cli import flags
from treeway.cli.commands import Group, subcommand
from treeway.cli.console import console
from treeway.files.streams import printing_to_stderr
from treeway.host.options import defaults, parse_assignments

app = Typer(cls=Group, rich_markup_mode=None, subcommand_metavar="[new NAME | check NAME]")


class PluginKind(StrEnum):
    WORD_ALIGNER = "aligner"
    TREE_ALIGNER = "tree-aligner"
    EXTRACTOR = "extractor"
    FEATURE = "feature"
    PARSER = "parser"
    TOKENISER = "tokeniser"
    METRIC = "metric"


@app.callback(invoke_without_command=True)
def plugins(context: Context, plugin: flags.Plugins = None) -> None:
    """List the plugins with their options; or start a new one, or check one."""
    context.obj = plugin or []
    if context.invoked_subcommand:
        return
    from treeway.host.registry import Kind, Registry
    from treeway.training.plan import SETTINGS

    with console(quiet=False):
        registry = Registry(plugin or ())
        kinds = {kind: registry.entries(kind) for kind in Kind}
    for kind, entries in kinds.items():
        if entries:
            print(f"{kind.noun}s:")
        for entry in entries:
            print(f"  {entry.name}  ({entry.origin})")
            if entry.summary:
                print(f"      {entry.summary}")
            _print_options(entry.name, entry.cls)
    print("settings of train and translate:")
    for name, group in SETTINGS.items():
        print(f"  {name}")
        _print_options(name, group)


@subcommand(app, "plugins new dice --kind aligner")
def new(
    name: Annotated[str, Argument(help="The plugin's name, such as my-aligner.")],
    kind: Annotated[PluginKind, Option(help="What it does.")] = PluginKind.WORD_ALIGNER,
    output: Annotated[
        Path | None,
        Option("--output", "-o", metavar="FOLDER", help="Where to write.", show_default="NAME"),
    ] = None,
) -> None:
    """Write an installable package with a working plugin and its test."""
    from shlex import quote

    from treeway.host.registry import Kind
    from treeway.kit.scaffold import write_package

    with console(quiet=True):
        file = write_package(name, Kind[kind.name], output or Path(name))
    print(f"Wrote the package {file.parent}. Edit {file}, and then:\n")
    print(f"  treeway plugins check {name} --plugin {quote(str(file))}")
    print(f"  pip install -e {quote(str(file.parent.absolute()))}    # no --plugin after this")


@subcommand(app, "plugins check dice --plugin dice/treeway_dice.py")
def check(
    context: Context,
    name: Annotated[str, Argument(help="The `name` of the plugin's class.")],
    assignments: flags.Assignments = None,
    plugin: flags.Plugins = None,
    traceback: Annotated[
        bool, Option("--traceback", help="Show the calls that led to the first failure.")
    ] = False,
) -> None:
    """Run the suite that the built-in plugins pass. A failure exits with status 1."""
    from traceback import print_exception

    from treeway.host.registry import Registry
    from treeway.kit.checking import checks_of, failure

    options, files = parse_assignments(assignments or ()), [*context.obj, *(plugin or ())]
    with console(quiet=True):
        entries = Registry(files).named(name)
    causes: list[str] = []
    for entry in entries:
        print(f"The {entry.kind.noun} {name!r} ({entry.origin})")
        for each in checks_of(entry):
            if each.advice and causes:
                continue
            with printing_to_stderr():
                error = failure(each, entry, options, files)
            print(f"  {'ok' if not error else 'advice' if each.advice else 'FAILED':8}{each.claim}")
            if error:
                print(f"{'':12}{'as above' if str(error) in causes else error}", flush=True)
            if error and not each.advice:
                if traceback and not causes:
                    print_exception(error.__cause__ or error, file=sys.stdout)
                causes.append(str(error))
    print(f"Failed {len(causes)} of its checks." if causes else "Passed.")
    if causes:
        raise Exit(1)


def _print_options(name: str, cls: type) -> None:
    for option, default in defaults(cls).items():
        print(f"      --set {name}.{option}={shown(default)}")


def shown(default: object) -> str:
    if isinstance(default, type):
        return "VALUE  (required)"
    if isinstance(default, tuple | list):
        return ",".join(map(str, default))
    return str(default).lower() if default is None or isinstance(default, bool) else str(default)
