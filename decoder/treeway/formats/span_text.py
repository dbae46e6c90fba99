"""The two sides of a phrase or a tree rule as text.

(NP the [1 JJ] cable) ||| le câble [1]
"""

import re
from collections.abc import Iterable, Iterator

from treeway.corpus.links import Link
from treeway.errors import TreewayError
from treeway.formats.rule_tokens import escaped, plain
from treeway.grammar.kinds import RuleKind
from treeway.grammar.span_rules import MAX_SITES, PhraseRule, Site, Subtree, TreeRule, Trees

MAX_DEPTH = 50
_LINK = re.compile(r"([0-9]{1,3})-([0-9]{1,3})")
_NUMBERS = {str(number + 1): number for number in range(MAX_SITES)}


def format_trees(trees: Trees) -> str:
    return " ".join(map(_format_tree, trees))


def format_links(links: Iterable[Link]) -> str:
    return " ".join(f"{i}-{j}" for i, j in links)


def parse_links(tokens: Iterable[str]) -> tuple[Link, ...]:
    """A target word keeps the first of its links."""
    sources: dict[int, int] = {}
    for token in tokens:
        if not (link := _LINK.fullmatch(token)):
            raise TreewayError(f"{token!r} is not a link such as 0-1")
        sources.setdefault(int(link[2]), int(link[1]))
    return tuple(sorted((i, j) for j, i in sources.items()))


def parse_span_rule(
    kind: RuleKind, source: list[str], target: list[str], links: list[str]
) -> PhraseRule | TreeRule:
    cls = PhraseRule if kind is RuleKind.PHRASE else TreeRule
    sides = (_parse_trees(iter(tokens), 0) for tokens in (source, target))
    rule: PhraseRule | TreeRule = cls(*sides, parse_links(links))  # type: ignore[call-arg, arg-type]
    rule.check()
    return rule


def _format_tree(tree: str | Site | Subtree) -> str:
    if isinstance(tree, Subtree):
        return f"({escaped(tree.label)} {format_trees(tree.children)})"
    if isinstance(tree, Site):
        return f"[{tree.number + 1}{'' if tree.label is None else ' ' + escaped(tree.label)}]"
    return escaped(tree)


def _parse_trees(tokens: Iterator[str], depth: int) -> Trees:
    """Up to the bracket that closes this depth."""
    if depth > MAX_DEPTH:
        raise TreewayError(f"a rule's brackets nest at most {MAX_DEPTH} deep")
    trees: list[str | Site | Subtree] = []
    for token in tokens:
        if token == ")" and depth and trees:
            return tuple(trees)
        if token == "(":
            trees.append(Subtree(plain(next(tokens, ")")), _parse_trees(tokens, depth + 1)))
        else:
            trees.append(_parse_site(tokens) if token == "[" else plain(token))
    if depth:
        raise TreewayError("a bracket is not closed")
    return tuple(trees)


def _parse_site(tokens: Iterator[str]) -> Site:
    number, label = _NUMBERS.get(next(tokens, "")), next(tokens, "")
    if number is None or (label != "]" and next(tokens, "") != "]"):
        raise TreewayError(f"a site reads [1] or [1 LABEL], with a number up to {MAX_SITES}")
    return Site(number, None if label == "]" else plain(label))
