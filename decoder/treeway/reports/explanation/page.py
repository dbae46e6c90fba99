"""Explanations as one page, with a picture of each derivation."""

import re
from collections.abc import Sequence

from treeway.reports.explanation.accounts import Account, Derivation, Rule, signed
from treeway.reports.page import render
from treeway.reports.pictures.canvas import LABEL, Canvas, Picture, is_right_to_left, width_of
from treeway.reports.pictures.rows import Row, draw_arcs, justify, room_for_arcs

_SYNTAX = re.compile(r"((?<!\\)(?:\[[0-9]+ ?|[\]()]) ?)")


def as_page(accounts: Sequence[Account]) -> str:
    return render_explaining("explanation.html", accounts=accounts)


def render_explaining(template: str, **values: object) -> str:
    """With the functions that show a derivation."""
    return render(
        template,
        **values,
        picture=derivation_picture,
        signed=signed,
        sides=_sides,
        way=lambda text: "rtl" if is_right_to_left(text) else "ltr",
    )


def _sides(rule: str) -> list[list[tuple[str, bool]]]:
    """A rule's fields, each cut into pieces that are words or else brackets and numbers.

    Kept apart, right-to-left words cannot carry the brackets along with them.
    """
    return [
        [(piece, n % 2 == 0) for n, piece in enumerate(_SYNTAX.split(field)) if piece]
        for field in rule.split(" ||| ")
    ]


_BAR = 6
"""Between the bars of two rules, one inside the other."""
_LINKS = 90


def derivation_picture(derivation: Derivation) -> Picture:
    """A rule colours its arcs. A phrase or a tree rule also underlines its span."""
    canvas, sentence, translation = Canvas(), derivation.source, derivation.translation
    labels = _arc_labels(derivation)
    source = Row(sentence.words, 0, room_for_arcs(sentence, labels))
    numbers = [_number(derivation.behind_targets.get(n)) for n in range(len(translation.words))]
    target = Row(translation.words, 0, numbers)
    justify(source, target)
    depths = _draw_spans(canvas, derivation, source)
    target.y = _BAR * max(depths, default=0) + _LINKS

    colours = [rules[0].colour if rules else "muted" for rules in derivation.behind_arcs]
    draw_arcs(canvas, sentence, source, colours, labels)
    for i, j in translation.links:
        x, y = source.below(i)
        colour = _colour(derivation.behind_targets.get(j))
        canvas.link((x, y + _BAR * depths[i]), target.above(j), colour)
    source.draw(canvas, (_colour(derivation.behind_sources.get(n)) for n in range(len(sentence))))
    target.draw(canvas, (_colour(derivation.behind_targets.get(n)) for n in range(len(numbers))))
    for place, rule in derivation.behind_targets.items():
        canvas.text((target.xs[place], target.y + 19), numbers[place], rule.colour, LABEL)
    return canvas.picture(f"The derivation of: {translation.text}")


def _arc_labels(derivation: Derivation) -> list[str]:
    relations = derivation.source.relations or [""] * len(derivation.source)
    return [
        " ".join([relation, *map(_number, rules)]).strip()
        for relation, rules in zip(relations, derivation.behind_arcs, strict=True)
    ]


def _draw_spans(canvas: Canvas, derivation: Derivation, row: Row) -> list[int]:
    """Returns the number of bars under each word."""
    depths = [0] * len(row.words)
    spans = [rule for rule in derivation.rules if rule.step.kind != "path"]
    for rule in sorted(spans, key=lambda rule: len(rule.step.source)):
        start, end = rule.step.source[0], rule.step.source[-1] + 1
        depth = max(depths[start:end])
        depths[start:end] = [depth + 1] * (end - start)
        edges = [
            row.xs[word] + side * (width_of(row.words[word]) / 2 + 2)
            for word in (start, end - 1)
            for side in (-1, 1)
        ]
        y = row.y + 14 + _BAR * depth
        canvas.line((min(edges), y), (max(edges), y), colour=rule.colour, width=3)
    return depths


def _number(rule: Rule | None) -> str:
    return str(rule.number) if rule else ""


def _colour(rule: Rule | None) -> str:
    return rule.colour if rule else "ink"
