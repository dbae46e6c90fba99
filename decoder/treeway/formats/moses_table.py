"""Moses's phrase tables.

source ||| target ||| P(S|T) lex(S|T) P(T|S) lex(T|S) ||| links ||| c(T) c(S) c(S, T)
"""

import math
import re
from collections.abc import Iterable, Sequence
from typing import TextIO

from treeway.corpus.escapes import FromMoses, to_moses
from treeway.corpus.links import Link
from treeway.errors import TreewayError
from treeway.formats.links import format_links
from treeway.formats.text import split_words
from treeway.grammar.rules import SMALLEST_SCORE, PhraseRule
from treeway.grammar.table import RuleTable, ScoredRule
from treeway.progress import notice, task
from treeway.subwords.pieces import MARK

_TREEWAY_LINE = re.compile(r"\s*(# treeway rules.*|@\w+)\s*|.*\|\|\|[^|]*\[[0-9].*")
_LINK = re.compile(r"([0-9]{1,3})-([0-9]{1,3})")
_NONTERMINAL = re.compile(r"\[[^\[\]]+\]")


def is_moses(opening: Sequence[str]) -> bool:
    """Treeway's own tables open with their header, with a section, or with a path rule."""
    return "|||" in opening[-1] and not any(map(_TREEWAY_LINE.fullmatch, opening))


def write_phrases(table: RuleTable, out: TextIO) -> None:
    """Sorted, as Moses's tools want it. The totals c(T) and c(S) include `rules.smoothing`."""
    if table.symbols.has_pieces:
        notice(f"the phrases write pieces of words, which must be joined where they have {MARK}")
    lines, source, target = [], to_moses(table.symbols.source), to_moses(table.symbols.target)
    with task("Writing phrases", len(table)) as advance:
        for rule, direct, inverse, lexical, inverse_lexical, seen in table:
            assert isinstance(rule, PhraseRule)
            fields = [
                " ".join(map(source.__getitem__, rule.source)),
                " ".join(map(target.__getitem__, rule.target)),
                f"{inverse:.6g} {inverse_lexical:.6g} {direct:.6g} {lexical:.6g}",
                format_links(rule.links),
                f"{seen / inverse:.6g} {seen / direct:.6g} {seen:.9g}",
            ]
            lines.append(" ||| ".join(fields) + "\n")
            advance(1)
    out.writelines(sorted(lines))


def parse_phrase(line: str, source_word: FromMoses, target_word: FromMoses) -> ScoredRule:
    source, target, scores, links, counts, *_ = map(split_words, [*line.split("|||"), *[""] * 4])
    if not (source and target and scores):
        raise TreewayError("a phrase reads SOURCE ||| TARGET ||| SCORES")
    if _NONTERMINAL.fullmatch(source[-1]) and _NONTERMINAL.fullmatch(target[-1]):
        raise TreewayError("this is a hierarchical rule; of Moses's tables only phrases are read")
    source, target = tuple(map(source_word, source)), tuple(map(target_word, target))
    rule = PhraseRule(source, target, parse_rule_links(links))
    rule.check()
    if len(scores) not in (1, 4, 5):
        raise TreewayError(f"a phrase has 1 or 4 scores, or 5 with a penalty, not {len(scores)}")
    probabilities = [min(_number(score, 1.001), 1) for score in scores[:4]]
    inverse, inverse_lexical, direct, lexical = (
        probabilities if len(scores) > 1 else (1, 1, probabilities[0], 1)
    )
    seen = _number(counts[2], 1 / SMALLEST_SCORE) if len(counts) > 2 else 1
    return ScoredRule(rule, direct, inverse, lexical, inverse_lexical, max(seen, 1e-3))


def _number(text: str, limit: float) -> float:
    try:
        number = float(text)
    except ValueError:
        number = math.nan
    if not 0 <= number <= limit:
        raise TreewayError(f"{text!r} is not a probability or a count; logarithms are not read")
    return max(number, SMALLEST_SCORE)


def parse_rule_links(tokens: Iterable[str]) -> tuple[Link, ...]:
    """A target word keeps the first of its links."""
    sources: dict[int, int] = {}
    for token in tokens:
        if not (link := _LINK.fullmatch(token)):
            raise TreewayError(f"{token!r} is not a link such as 0-1")
        sources.setdefault(int(link[2]), int(link[1]))
    return tuple(sorted((i, j) for j, i in sources.items()))
