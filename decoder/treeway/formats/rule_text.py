"""Rule tables as text, one rule a line; docs/rules.md describes the form.

Connect (prep to (pobj controller)) ||| [1 Branchez] sur [2] [3 contrôleur] ||| 0.5
"""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import TextIO

from treeway.corpus.sentence import ROOT
from treeway.errors import TreewayError
from treeway.formats.lines import line_error, read_lines
from treeway.grammar.rules import MAX_PATH_NODES, PathNode, PathRule
from treeway.grammar.table import RuleTable, ScoredRule
from treeway.progress import task
from treeway.streams import FilePath, name_of

VERSION = 1
_HEADER = re.compile(r"# treeway rules, format ([0-9]{1,9})")
_TOKEN = re.compile(r"(?:\\.|[^ \t()\[\]\\])+|[^ \t]", re.DOTALL)
_BLANKS = {" ": "s", "\t": "t", "\n": "n", "\r": "r"}
_ESCAPES = str.maketrans({sign: "\\" + _BLANKS.get(sign, sign) for sign in "\\()[]*|# \t\n\r"})
_MEANINGS = {letter: blank for blank, letter in _BLANKS.items()}
_SMALLEST = 1e-37
"""Scores are stored with 32 bits."""


def write_rules(table: RuleTable, out: TextIO) -> None:
    out.write(f"# treeway rules, format {VERSION}\n")
    with task("Writing rules", len(table)) as advance:
        for scored in table:
            scores = " ".join(f"{probability:.6g}" for probability in scored[1:5])
            out.write(f"{format_rule(scored.rule)} ||| {scores} ||| {scored.seen:.9g}\n")
            advance(1)


def format_rule(rule: PathRule) -> str:
    """The source and the target side."""
    top = next(place for place, node in enumerate(rule.nodes) if node.head == ROOT)
    target = []
    for place, node in sorted(enumerate(rule.nodes), key=lambda entry: entry[1].rank):
        words = ["*"] if node.translation is None else map(_escaped, node.translation)
        target.append((node.rank, 0, f"[{' '.join([str(place + 1), *words])}]"))
        if node.inserted:
            ranks = [rule.nodes[below].rank for below in _subtree(rule, place)]
            follows = node.rank > rule.nodes[node.head].rank
            beside = (min(ranks), -1) if follows else (max(ranks), 1)
            target.append((*beside, " ".join(map(_escaped, node.inserted))))
    return f"{_format_source(rule, top)} ||| {' '.join(text for *_, text in sorted(target))}"


def read_rules(path: FilePath, encoding: str | None = None) -> RuleTable:
    return RuleTable.from_rules(_rules_in(path, encoding))


def parse_rule(line: str) -> ScoredRule:
    fields: list[list[str]] = [[]]
    for token in _TOKEN.findall(line):
        if token == "|||":
            fields.append([])
        else:
            fields[-1].append(token)
    if len(fields) not in (3, 4):
        raise TreewayError("a rule reads SOURCE ||| TARGET ||| PROBABILITY")
    rule = _with_target(_parse_source(fields[0]), fields[1])
    return ScoredRule(rule, *_parse_scores(*fields[2:]))


def _rules_in(path: FilePath, encoding: str | None) -> Iterator[ScoredRule]:
    for number, line in read_lines(path, encoding):
        try:
            if (header := _HEADER.fullmatch(line.strip())) and int(header[1]) > VERSION:
                raise TreewayError(f"the table has format {header[1]}, which needs a newer Treeway")
            if line.strip() and not line.lstrip().startswith("#"):
                yield parse_rule(line)
        except TreewayError as error:
            raise line_error(name_of(path), number, str(error)) from None


def _format_source(rule: PathRule, head: int) -> str:
    parts = []
    for place, node in enumerate(rule.nodes):
        if place == head:
            parts.append(
                "*" + _escaped(node.tag or "") if node.word is None else _escaped(node.word)
            )
        elif node.head == head:
            relation = "*" if node.relation is None else _escaped(node.relation)
            parts.append(f"({relation} {_format_source(rule, place)})")
    return " ".join(parts)


def _parse_source(tokens: list[str]) -> list[PathNode]:
    """Each bracket holds a relation, one word, and the brackets of that word's dependents."""
    if tokens.count("(") >= MAX_PATH_NODES:
        raise TreewayError(f"a path has at most {MAX_PATH_NODES} nodes")
    nodes: list[PathNode] = []
    rest = iter([*tokens, ")"])

    def bracket(relation: str | None) -> int:
        own, dependents = [], []
        while (token := next(rest, None)) != ")":
            if token is None:
                raise TreewayError("a bracket on the source side is not closed")
            if token == "(":
                label = next(rest, ")")
                dependents.append(bracket(None if label == "*" else _plain(label)))
                continue
            own.append(len(nodes))
            tag = _plain(token[1:]) if token.startswith("*") and token != "*" else None
            word = None if token.startswith("*") else _plain(token)
            nodes.append(PathNode(word=word, tag=tag, relation=relation))
        if len(own) != 1:
            raise TreewayError("each node of the source side needs one word, as in `(det the) car`")
        for dependent in dependents:
            nodes[dependent] = replace(nodes[dependent], head=own[0])
        return own[0]

    bracket(None)
    if next(rest, None) is not None:
        raise TreewayError("the source side closes a bracket that it did not open")
    return nodes


def _with_target(nodes: list[PathNode], tokens: list[str]) -> PathRule:
    order: list[int] = []
    gaps: list[list[str]] = [[]]
    numbers = {str(place + 1): place for place in range(len(nodes))}
    rest = iter(tokens)
    for token in rest:
        if token != "[":
            gaps[-1].append(_plain(token))
            continue
        if (place := numbers.pop(next(rest, ""), None)) is None:
            raise TreewayError(f"each [ needs the number of another source node, 1 to {len(nodes)}")
        words = []
        while (word := next(rest, None)) != "]":
            if word is None:
                raise TreewayError("a bracket on the target side is not closed")
            words.append(word)
        translation = None if words == ["*"] else tuple(map(_plain, words))
        nodes[place] = replace(nodes[place], translation=translation, rank=len(order))
        order.append(place)
        gaps.append([])
    if numbers:
        raise TreewayError(f"the target side lacks [{min(numbers)}]")
    if gaps[0] or gaps[-1]:
        raise TreewayError("inserted words must stand between two nodes")
    rule = PathRule(tuple(nodes))
    rule.check()
    for left, right, words in zip(order, order[1:], gaps[1:], strict=False):
        owner = _outer_phrase(rule, left, right)
        nodes[owner] = replace(nodes[owner], inserted=tuple(words))
    rule = PathRule(tuple(nodes))
    rule.check()
    return rule


def _outer_phrase(rule: PathRule, left: int, right: int) -> int:
    """The node that inserts the words between two neighbours of the target side."""
    lefts, rights = _ancestors(rule, left), _ancestors(rule, right)
    head = next(node for node in lefts if node in rights)
    outer = rights if rule.nodes[right].rank > rule.nodes[head].rank else lefts
    return outer[outer.index(head) - 1]


def _parse_scores(scores: list[str], count: list[str] | None = None) -> list[float]:
    if len(scores) not in (1, 4) or (count is not None and len(count) != 1):
        raise TreewayError("a rule has one probability or four, and may then have one count")
    try:
        numbers = [float(text) for text in [*scores, "1", "1", "1"][:4] + (count or ["1"])]
    except ValueError as error:
        raise TreewayError(f"a score is not a number ({error})") from None
    if not all(_SMALLEST <= probability <= 1 for probability in numbers[:4]):
        raise TreewayError("probabilities must be above 0 and at most 1; they are not logarithms")
    if not _SMALLEST <= numbers[4] <= 1 / _SMALLEST:
        raise TreewayError("the count must be a positive number")
    return numbers


def _ancestors(rule: PathRule, place: int) -> list[int]:
    return [] if place == ROOT else [place, *_ancestors(rule, rule.nodes[place].head)]


def _subtree(rule: PathRule, top: int) -> list[int]:
    return [place for place in range(len(rule.nodes)) if top in _ancestors(rule, place)]


def _escaped(word: str) -> str:
    return word.translate(_ESCAPES)


def _plain(token: str) -> str:
    if token in ("(", ")", "[", "]", "*", "\\"):
        raise TreewayError(f"{token} is out of place; as a word it is written \\{token}")
    return re.sub(r"(?s)\\(.)", lambda escape: _MEANINGS.get(escape[1], escape[1]), token)
