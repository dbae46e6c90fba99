"""The checks of a tokeniser."""

from treeway.corpus.arrays import Arrays
from treeway.host.tokenisers import Tokeniser, fit_tokeniser, load_tokeniser, tokenise
from treeway.kit.suite import Check, Trial, expect, expect_same

_LINES = ["The dog runs, and X doesn't.", "犬が公園を走る。", "猫が公園で寝る。", "หมาวิ่ง แมวนอน"]
_ODD = [".", "X", "  a  b ", "ＡＢ ｶﾞ ①", "l'eau\u00a0: 1,5 %", "קטע״ן قطة", "a." * 1000]
_GRAPHEMES = ["q\u0301", "कि"]


def pieces_fit(trial: Trial) -> None:
    """only cuts text, and cuts it the same way each time"""
    tokeniser = _ready(trial)[0]
    first, second = (_cut(tokeniser, lines) for lines in (_LINES, _LINES[::-1]))
    expect_same(first, second[::-1], "line", "in another order")


def odd_text(trial: Trial) -> None:
    """cuts blanks, wide letters, other scripts and a long line without changing them"""
    _cut(_ready(trial)[0], _ODD)


def loading(trial: Trial) -> None:
    """cuts the same when a new instance loads its state"""
    (first, state), second = _ready(trial), trial.create()
    load_tokeniser(second, state)
    difference = "after loading; keep all that is learnt in the state"
    expect_same(_cut(first, _LINES), _cut(second, _LINES), "line", difference)


def graphemes(trial: Trial) -> None:
    """keeps an accent with its letter"""
    for grapheme, pieces in zip(_GRAPHEMES, _cut(_ready(trial)[0], _GRAPHEMES), strict=True):
        expect(pieces == [grapheme], f"{grapheme!a} is cut into {pieces!a}")


def _language(tokeniser: Tokeniser) -> str:
    return next(iter(getattr(tokeniser, "languages", ())), "en")


def _ready(trial: Trial) -> tuple[Tokeniser, Arrays]:
    tokeniser = trial.create()
    state = fit_tokeniser(tokeniser, iter(_LINES * 20), _language(tokeniser))
    load_tokeniser(tokeniser, state)
    return tokeniser, state


def _cut(tokeniser: Tokeniser, lines: list[str]) -> list[list[str]]:
    return [tokenise(tokeniser, _language(tokeniser), line) for line in lines]


CHECKS = [Check(pieces_fit), Check(odd_text), Check(loading), Check(graphemes, advice=True)]
