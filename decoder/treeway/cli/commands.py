"""Typer's commands, with sections and examples in the help, and a notice of a repeated flag."""

from collections import Counter
from collections.abc import Callable
from typing import Any

from typer import Typer
from typer.core import TyperCommand, TyperGroup, TyperOption

from treeway.cli.console import console
from treeway.progress import notice


class Command(TyperCommand):
    """Its epilog is an example, which must not be wrapped."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        _, _, given = self.make_parser(ctx).parse_args(args=list(args))
        rest = super().parse_args(ctx, args)
        with console(ctx.params.get("quiet", False)):
            for flag, times in Counter(given).items():
                if times > 1 and isinstance(flag, TyperOption) and _takes_one_value(flag):
                    notice(f"{flag.opts[0]} is given {times} times; the last one counts")
        return rest

    def format_epilog(self, ctx: Any, formatter: Any) -> None:
        _write_example(self.epilog, formatter)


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


def _takes_one_value(flag: TyperOption) -> bool:
    return not (flag.multiple or flag.is_flag)


def _write_example(example: str | None, formatter: Any) -> None:
    if example:
        formatter.write(f"\nExample:\n  treeway {example}\n")
