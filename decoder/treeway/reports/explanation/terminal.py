"""An explanation as lines of text, in colour if a terminal shows them."""

import unicodedata
from collections.abc import Iterator, Mapping
from textwrap import wrap

from treeway.corpus.sentence import ROOT
from treeway.reports.explanation.accounts import NEGLIGIBLE, Account, Derivation, Rule, signed
from treeway.reports.pictures.canvas import printable

_CODES = {f"c{n}": code for n, code in enumerate(["34", "33", "32", "35", "36", "31", "94", "95"])}
_CODES |= {"bold": "1", "muted": "2"}
_WIDTH = 100
_WIDEST_COLUMN = 40
_DEEPEST = 30
"""Deeper words are indented no further."""

Piece = tuple[str, str]
"""Some text and its style."""


def as_text(account: Account, *, coloured: bool = False) -> str:
    def painted(text: str, style: str) -> str:
        text = printable(text)
        return f"\x1b[{_CODES[style]}m{text}\x1b[0m" if coloured and style and text else text

    return "".join("".join(painted(*p) for p in line).rstrip() + "\n" for line in _lines(account))


def _lines(account: Account) -> Iterator[list[Piece]]:
    derivation, best = account.derivation, account.best
    yield [(f"Sentence {account.number}", "bold"), ("" if best.words else " is empty", "")]
    if not best.words:
        return
    yield [("  " + " ".join(derivation.source.words), "")]
    yield [("  " + best.text, "bold")]
    if account.remembered:
        yield [("  " + account.remembered, "muted")]
    yield from ([], [("Source, with the rules that match each word", "bold")], *_source(derivation))
    yield from ([], [("Rules, in the order of the translation", "bold")])
    column = _column_width([derivation.target_text(rule.step) for rule in derivation.rules])
    for rule in derivation.rules:
        words = _padded(derivation.target_text(rule.step), column)
        shares = account.shares(rule.step)
        start = [(f"{rule.number:4}  {words}", rule.colour), (f"{_sum(shares):>8}", "")]
        yield [*start, (f"  {rule.step.rule}", "")]
        yield from _shares(shares, column + 16)
    if derivation.joins:
        yield from _section("Joins", account.total(derivation.joins))
        inverted = (step for step in derivation.joins if step.kind == "inverted")
        yield from ([(f"  inverted: {derivation.source_text(step)}", "")] for step in inverted)
    if account.remainder:
        yield from _section("The translation as a whole", account.remainder)
    yield from _section("Total", account.shares(best))
    if account.others:
        yield from ([], [("Runners-up, with what differs in brackets", "bold")])
    for other in account.runners_up:
        pieces = [(f" [{t}]", "c1") if differs else (f" {t}", "") for t, differs in other.pieces]
        yield [(f"{signed(other.margin):>8} ", ""), *pieces]
        yield from _shares(other.shares, 10)


def _source(derivation: Derivation) -> Iterator[list[Piece]]:
    """Each word under its head, with its translation and its rules."""
    sentence, words = derivation.source, derivation.translation.words
    becomes: list[list[str]] = [[] for _ in sentence.words]
    matching: list[list[Rule]] = [[] for _ in sentence.words]
    for i, j in derivation.translation.links:
        becomes[i].append(words[j])
    for rule in derivation.rules:
        for word in rule.step.source:
            matching[word].append(rule)
    rows = list(_branches(derivation))
    left = _column_width([branch + sentence.words[word] for word, _, branch in rows])
    middle = _column_width([" ".join(each) for each in becomes])
    for word, indent, branch in rows:
        arcs, own = derivation.behind_arcs[word], derivation.behind_sources.get(word)
        label, colour = branch.removeprefix(indent), own.colour if own else ""
        yield [
            ("  " + indent, "muted"),
            (label, arcs[0].colour if arcs else "muted"),
            (_padded(sentence.words[word], left - _width(branch)), colour),
            ("  " + _padded(" ".join(becomes[word]), middle) + " ", colour),
            *((f" {rule.number}", rule.colour) for rule in matching[word]),
        ]


def _branches(derivation: Derivation) -> Iterator[tuple[int, str, str]]:
    """Each word, the lines that pass it, and all that stands before it."""
    sentence = derivation.source
    dependents: dict[int, list[int]] = {}
    for word, head in enumerate(sentence.heads or [ROOT] * len(sentence)):
        dependents.setdefault(head, []).append(word)
    waiting = [(word, "", "") for word in reversed(dependents[ROOT])]
    while waiting:
        word, indent, corner = waiting.pop()
        relation = f"{sentence.relations[word]} " if corner and sentence.relations else ""
        yield word, indent, indent + corner + relation
        below = (indent + {"├ ": "│ ", "└ ": "  ", "": ""}[corner])[: 2 * _DEEPEST]
        for number, dependent in enumerate(reversed(dependents.get(word, []))):
            waiting.append((dependent, below, "├ " if number else "└ "))


def _section(title: str, shares: Mapping[str, float]) -> Iterator[list[Piece]]:
    yield from ([], [(f"{title} {_sum(shares)}", "bold")], *_shares(shares, 2))


def _sum(shares: Mapping[str, float]) -> str:
    return signed(sum(shares.values()))


def _shares(shares: Mapping[str, float], indent: int) -> Iterator[list[Piece]]:
    shown = [f"{name}={signed(n)}" for name, n in shares.items() if abs(n) >= NEGLIGIBLE]
    for line in wrap("  ".join(shown), _WIDTH - indent, break_on_hyphens=False):
        yield [(" " * indent + line.replace("=", " "), "muted")]


def _column_width(texts: list[str]) -> int:
    return min(max(map(_width, texts), default=0), _WIDEST_COLUMN)


def _padded(text: str, width: int) -> str:
    return text + " " * (width - _width(text))


def _width(text: str) -> int:
    return sum(
        0 if unicodedata.combining(c) else 1 + (unicodedata.east_asian_width(c) in "WF")
        for c in text
    )
