"""Typer's commands, with sections and examples in the help, and a notice of a repeated flag."""

from collections import Counter
from collections.abc import Callable
from itertools import takewhile
from typing import Any

from typer import Typer
from typer.core import TyperCommand, TyperGroup, TyperOption

from treeway.cli.console import console
from treeway.progress import notice


class Command(TyperCommand):
    """Its epilog is an example, which must not be wrapped."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        given = Counter(map(_flag_in, takewhile("--".__ne__, args)))
        rest = super().parse_args(ctx, args)
        with console(ctx.params.get("quiet", False)):
            for flag in filter(_takes_one_value, self.params):
                if (times := sum(given[name] for name in flag.opts)) > 1:
                    notice(f"{flag.opts[0]} is given {times} times; the last one counts")
        return rest

    def format_epilog(self, ctx: Any, formatter: Any) -> None:
        _write_example(self.epilog, formatter)


class DevCommand(Command):
    """Lets `--dev` take one file where that holds both sides: typer gets its name twice."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        from treeway.training.memories import memories_among

        for at in reversed([at for at, flag in enumerate(args[:-1], 1) if flag == "--dev"]):
            if args[at + 1 : at + 2] != [args[at]] and memories_among(args[at], encoding=None):
                args = [*args[:at], args[at], *args[at:]]
        return super().parse_args(ctx, args)


class Group(TyperGroup):
    """It lists its commands whole, under the titles that they have as `rich_help_panel`."""

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        width, sections = max(map(len, self.commands)), dict[str, list[tuple[str, str]]]()
        for name, command in self.commands.items():
            title = getattr(command, "rich_help_panel", None) or "Commands"
            summary = command.short_help or (command.help or "").partition("\n\n")[0]
            sections.setdefault(title, []).append((name.ljust(width), summary))
        for title, rows in sections.items():
            with formatter.section(title):
                formatter.write_dl(rows)

    def format_epilog(self, ctx: Any, formatter: Any) -> None:
        _write_example(self.epilog, formatter)


def subcommand(app: Typer, example: str) -> Callable[[Callable[..., None]], Callable[..., None]]:
    return app.command(cls=Command, epilog=example)


def _flag_in(word: str) -> str:
    """Without a value that clings to it, as in `--order=3` and `-ofile`."""
    return word.partition("=")[0] if word.startswith("--") else word[:2]


def _takes_one_value(parameter: object) -> bool:
    return isinstance(parameter, TyperOption) and not (parameter.multiple or parameter.is_flag)


def _write_example(example: str | None, formatter: Any) -> None:
    if example:
        formatter.write(f"\nExample:\n  treeway {example}\n")
