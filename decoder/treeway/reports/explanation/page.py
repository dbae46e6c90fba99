"""Explanations as one page."""

import re
from collections.abc import Sequence

from treeway.reports.explanation.accounts import Account, signed
from treeway.reports.explanation.picture import derivation_picture
from treeway.reports.page import render
from treeway.reports.pictures.canvas import is_right_to_left

_SYNTAX = re.compile(r"((?<!\\)(?:\[[0-9]+ ?|[\]()]) ?)")


def as_page(accounts: Sequence[Account]) -> str:
    return render(
        "explanation.html",
        accounts=accounts,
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
