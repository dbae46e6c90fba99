"""Rule tables as text, one rule a line; docs/rules.md describes the form."""

import re
from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import TextIO

from treeway.errors import TreewayError
from treeway.files.lines import Line, line_error, opening_of, read_lines
from treeway.files.streams import FilePath, name_of
from treeway.formats import moses_table
from treeway.formats.path_text import format_path_rule, parse_path_rule
from treeway.formats.rule_tokens import fields_of
from treeway.formats.span_text import format_links, format_trees, parse_span_rule
from treeway.grammar.kinds import Rule, RuleKind
from treeway.grammar.rules import PathRule
from treeway.grammar.symbols import Symbols
from treeway.grammar.table import SMALLEST_SCORE, RuleTable, ScoredRule
from treeway.progress import task

VERSION = 1
_HEADER = re.compile(r"# treeway rules, format ([0-9]{1,9})")
_SECTIONS = {f"@{kind}": kind for kind in RuleKind}


def write_rules(tables: Iterable[RuleTable], out: TextIO) -> None:
    out.write(f"# treeway rules, format {VERSION}\n")
    for table in tables:
        out.write(f"@{table.kind}\n")
        with task(f"Writing {table.kind} rules", len(table)) as advance:
            for scored in table:
                scores = " ".join(f"{probability:.6g}" for probability in scored[1:5])
                fields = [format_rule(scored.rule), scores, f"{scored.seen:.9g}"]
                if not isinstance(scored.rule, PathRule) and scored.rule.links:
                    fields.append(format_links(scored.rule.links))
                out.write(" ||| ".join(fields) + "\n")
                advance(1)


def format_rule(rule: Rule) -> str:
    """The source and the target side."""
    if isinstance(rule, PathRule):
        return format_path_rule(rule)
    return f"{format_trees(rule.source)} ||| {format_trees(rule.target)}"


def read_rules(
    path: FilePath, encoding: str | None = None, symbols: Symbols | None = None
) -> dict[RuleKind, RuleTable]:
    """The rules of each kind in a table of Treeway's or of Moses's. New words join `symbols`."""
    opening, lines = opening_of(read_lines(path, encoding))
    is_moses = bool(opening) and moses_table.is_moses(opening)
    rules = _moses_rules(lines, name_of(path)) if is_moses else _rules_in(lines, name_of(path))
    symbols = symbols or Symbols()
    tables: dict[RuleKind, RuleTable] = {}
    for kind, section in groupby(rules, lambda entry: entry[0]):
        tables[kind] = RuleTable.from_rules(kind, symbols, (rule for _, rule in section))
    return tables or {RuleKind.PATH: RuleTable.from_rules(RuleKind.PATH, symbols, [])}


def parse_rule(line: str, kind: RuleKind = RuleKind.PATH) -> ScoredRule:
    fields = fields_of(line)
    if not 3 <= len(fields) <= (4 if kind is RuleKind.PATH else 5):
        raise TreewayError("a rule reads SOURCE ||| TARGET ||| PROBABILITY")
    source, target, *scores = fields[:4]
    if kind is RuleKind.PATH:
        return ScoredRule(parse_path_rule(source, target), *_parse_scores(*scores))
    rule = parse_span_rule(kind, source, target, fields[4] if len(fields) == 5 else [])
    return ScoredRule(rule, *_parse_scores(*scores))


def _rules_in(lines: Iterable[Line], name: str) -> Iterator[tuple[RuleKind, ScoredRule]]:
    kind, filled = RuleKind.PATH, set()
    for number, line in lines:
        try:
            if (header := _HEADER.fullmatch(line := line.strip(" \t"))) and int(
                header[1]
            ) > VERSION:
                raise TreewayError(f"the table has format {header[1]}, which needs a newer Treeway")
            if line in _SECTIONS:
                if _SECTIONS[line] is not kind and _SECTIONS[line] in filled:
                    raise TreewayError(f"there were {line} rules before; keep each kind together")
                kind = _SECTIONS[line]
            elif line.strip() and not line.startswith("#"):
                filled.add(kind)
                yield kind, parse_rule(line, kind)
        except TreewayError as error:
            raise line_error(name, number, str(error)) from None


def _moses_rules(lines: Iterable[Line], name: str) -> Iterator[tuple[RuleKind, ScoredRule]]:
    for number, line in lines:
        try:
            if line.strip() and ("|||" in line or not line.startswith("#")):
                yield RuleKind.PHRASE, moses_table.parse_phrase(line)
        except TreewayError as error:
            raise line_error(name, number, str(error)) from None


def _parse_scores(scores: list[str], count: list[str] | None = None) -> list[float]:
    if len(scores) not in (1, 4) or (count is not None and len(count) != 1):
        raise TreewayError("a rule has one probability or four, and may then have one count")
    try:
        numbers = [float(text) for text in [*scores, "1", "1", "1"][:4] + (count or ["1"])]
    except ValueError as error:
        raise TreewayError(f"a score is not a number ({error})") from None
    if not all(SMALLEST_SCORE <= probability <= 1 for probability in numbers[:4]):
        raise TreewayError("probabilities must be above 0 and at most 1; they are not logarithms")
    if not SMALLEST_SCORE <= numbers[4] <= 1 / SMALLEST_SCORE:
        raise TreewayError("the count must be a positive number")
    return numbers
