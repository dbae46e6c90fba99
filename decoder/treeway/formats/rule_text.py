"""Rule tables as text, one rule a line; docs/rules.md describes the form.

Connect (prep to (pobj controller)) ||| [1 Branchez] sur [2] [3 contrôleur] ||| 0.5
(NP the [1 JJ] cable) ||| le câble [1] ||| 0.5
"""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import groupby
from typing import TextIO

from treeway.corpus.escapes import FromMoses
from treeway.corpus.sentence import ROOT
from treeway.errors import TreewayError
from treeway.files.lines import Line, line_error, opening_of, read_lines
from treeway.files.streams import FilePath, name_of
from treeway.formats.links import format_links
from treeway.formats.moses_table import is_moses, parse_phrase, parse_rule_links
from treeway.grammar.kinds import Rule, RuleKind
from treeway.grammar.rules import (
    MAX_PATH_NODES,
    MAX_SITES,
    SMALLEST_SCORE,
    PathNode,
    PathRule,
    PhraseRule,
    Site,
    Subtree,
    TreeRule,
    Trees,
)
from treeway.grammar.symbols import Symbols
from treeway.grammar.table import ArrayTable, RuleTable, ScoredRule
from treeway.progress import task
from treeway.subwords.pieces import PieceVocabulary

VERSION = 2
"""It adds the line `@pieces`. A table without that is still written as version 1."""
_PIECES = "@pieces"
_HEADER = re.compile(r"# treeway rules, format ([0-9]{1,9})")
_SECTIONS = {f"@{kind}": kind for kind in RuleKind}
_TOKEN = re.compile(r"(?:\\.|[^ \t()\[\]\\])+|[^ \t]", re.DOTALL)
_BLANKS = {" ": "s", "\t": "t", "\n": "n", "\r": "r"}
_ESCAPES = str.maketrans({sign: "\\" + _BLANKS.get(sign, sign) for sign in "\\()[]*|# \t\n\r"})
_MEANINGS = {letter: blank for blank, letter in _BLANKS.items()}
MAX_DEPTH = 50
_NUMBERS = {str(number + 1): number for number in range(MAX_SITES)}


def write_rules(tables: Iterable[RuleTable], out: TextIO) -> None:
    tables = list(tables)
    has_pieces = any(table.symbols.has_pieces for table in tables)
    out.write(f"# treeway rules, format {VERSION if has_pieces else 1}\n")
    out.write(f"{_PIECES}\n" * has_pieces)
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
        return _format_path_rule(rule)
    return f"{_format_trees(rule.source)} ||| {_format_trees(rule.target)}"


def read_rules(
    path: FilePath, encoding: str | None = None, symbols: Symbols | None = None
) -> dict[RuleKind, ArrayTable]:
    """The rules of each kind in a table of Treeway's or of Moses's. New words join `symbols`."""
    opening, lines = opening_of(read_lines(path, encoding))
    name = name_of(path)
    if opening and opening[-1].strip(" \t") == _PIECES:
        if symbols is not None:
            raise TreewayError(f"{name} has pieces of words, and a table of whole words is needed")
        symbols = Symbols(target=PieceVocabulary())
        lines = (line for line in lines if line[0] != len(opening))
    symbols = symbols or Symbols()
    moses = opening and is_moses(opening)
    rules = _moses_rules(lines, name, symbols) if moses else _rules_in(lines, name)
    tables: dict[RuleKind, ArrayTable] = {}
    for kind, section in groupby(rules, lambda entry: entry[0]):
        tables[kind] = ArrayTable.from_rules(kind, symbols, (rule for _, rule in section))
    return tables or {RuleKind.PATH: ArrayTable.from_rules(RuleKind.PATH, symbols, [])}


def parse_rule(line: str, kind: RuleKind = RuleKind.PATH) -> ScoredRule:
    fields = _fields_of(line)
    if not 3 <= len(fields) <= (4 if kind is RuleKind.PATH else 5):
        raise TreewayError("a rule reads SOURCE ||| TARGET ||| PROBABILITY")
    source, target, *scores = fields[:4]
    if kind is RuleKind.PATH:
        return ScoredRule(_with_target(_parse_source(source), target), *_parse_scores(*scores))
    rule = _parse_span_rule(kind, source, target, fields[4] if len(fields) == 5 else [])
    return ScoredRule(rule, *_parse_scores(*scores))


def _rules_in(lines: Iterable[Line], name: str) -> Iterator[tuple[RuleKind, ScoredRule]]:
    kind, filled = RuleKind.PATH, set()
    for number, line in lines:
        try:
            header = _HEADER.fullmatch(line := line.strip(" \t"))
            if header and int(header[1]) > VERSION:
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


def _moses_rules(
    lines: Iterable[Line], name: str, symbols: Symbols
) -> Iterator[tuple[RuleKind, ScoredRule]]:
    source, target = FromMoses(symbols.source), FromMoses(symbols.target)
    for number, line in lines:
        try:
            if line.strip() and ("|||" in line or not line.startswith("#")):
                yield RuleKind.PHRASE, parse_phrase(line, source, target)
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


def _fields_of(line: str) -> list[list[str]]:
    """The tokens between the `|||`s."""
    fields: list[list[str]] = [[]]
    for token in _TOKEN.findall(line):
        if token == "|||":
            fields.append([])
        else:
            fields[-1].append(token)
    return fields


def _escaped(word: str) -> str:
    return word.translate(_ESCAPES)


def _unescaped(token: str) -> str:
    if token in ("(", ")", "[", "]", "*", "\\"):
        raise TreewayError(f"{token} is out of place; as a word it is written \\{token}")
    return re.sub(r"(?s)\\(.)", lambda escape: _MEANINGS.get(escape[1], escape[1]), token)


def _format_path_rule(rule: PathRule) -> str:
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
                dependents.append(bracket(None if label == "*" else _unescaped(label)))
                continue
            own.append(len(nodes))
            tag = _unescaped(token[1:]) if token.startswith("*") and token != "*" else None
            word = None if token.startswith("*") else _unescaped(token)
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
    """Each bracket gives a node its translation and its rank; words between them are inserted."""
    order: list[int] = []
    gaps: list[list[str]] = [[]]
    numbers = {str(place + 1): place for place in range(len(nodes))}
    rest = iter(tokens)
    for token in rest:
        if token != "[":
            gaps[-1].append(_unescaped(token))
            continue
        if (place := numbers.pop(next(rest, ""), None)) is None:
            raise TreewayError(f"each [ needs the number of another source node, 1 to {len(nodes)}")
        words = []
        while (word := next(rest, None)) != "]":
            if word is None:
                raise TreewayError("a bracket on the target side is not closed")
            words.append(word)
        translation = None if words == ["*"] else tuple(map(_unescaped, words))
        nodes[place] = replace(nodes[place], translation=translation, rank=len(order))
        order.append(place)
        gaps.append([])
    if numbers:
        raise TreewayError(f"the target side lacks [{min(numbers)}]")
    if gaps[0] or gaps[-1]:
        raise TreewayError("inserted words must stand between two nodes")
    rule = PathRule(tuple(nodes))
    rule.check()  # `_outer_phrase` relies on it.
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


def _ancestors(rule: PathRule, place: int) -> list[int]:
    return [] if place == ROOT else [place, *_ancestors(rule, rule.nodes[place].head)]


def _subtree(rule: PathRule, top: int) -> list[int]:
    return [place for place in range(len(rule.nodes)) if top in _ancestors(rule, place)]


def _format_trees(trees: Trees) -> str:
    return " ".join(map(_format_tree, trees))


def _parse_span_rule(
    kind: RuleKind, source: list[str], target: list[str], links: list[str]
) -> PhraseRule | TreeRule:
    cls = PhraseRule if kind is RuleKind.PHRASE else TreeRule
    sides = (_parse_trees(iter(tokens), 0) for tokens in (source, target))
    rule: PhraseRule | TreeRule = cls(*sides, parse_rule_links(links))  # type: ignore[call-arg, arg-type]
    rule.check()
    return rule


def _format_tree(tree: str | Site | Subtree) -> str:
    if isinstance(tree, Subtree):
        return f"({_escaped(tree.label)} {_format_trees(tree.children)})"
    if isinstance(tree, Site):
        return f"[{tree.number + 1}{'' if tree.label is None else ' ' + _escaped(tree.label)}]"
    return _escaped(tree)


def _parse_trees(tokens: Iterator[str], depth: int) -> Trees:
    """Up to the bracket that closes this depth."""
    if depth > MAX_DEPTH:
        raise TreewayError(f"a rule's brackets nest at most {MAX_DEPTH} deep")
    trees: list[str | Site | Subtree] = []
    for token in tokens:
        if token == ")" and depth and trees:
            return tuple(trees)
        if token == "(":
            trees.append(Subtree(_unescaped(next(tokens, ")")), _parse_trees(tokens, depth + 1)))
        else:
            trees.append(_parse_site(tokens) if token == "[" else _unescaped(token))
    if depth:
        raise TreewayError("a bracket is not closed")
    return tuple(trees)


def _parse_site(tokens: Iterator[str]) -> Site:
    number, label = _NUMBERS.get(next(tokens, "")), next(tokens, "")
    if number is None or (label != "]" and next(tokens, "") != "]"):
        raise TreewayError(f"a site reads [1] or [1 LABEL], with a number up to {MAX_SITES}")
    return Site(number, None if label == "]" else _unescaped(label))
