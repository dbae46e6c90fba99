"""What a tokeniser plugin must do, and the checked calls that the host makes.

A tokeniser's options are the typed keyword arguments of its constructor. Each side of a corpus has
an instance of its own. It sees only language: no tags, and the letter X for each placeholder.
"""

import threading
from collections.abc import Iterable
from reprlib import repr as short
from typing import Protocol

from treeway.corpus.arrays import Arrays
from treeway.errors import PluginError, blaming
from treeway.host.states import fit_state

DEFAULT_TOKENISER = "unicode"

_tokenising = threading.Lock()
"""Tokenisers are plugins around other libraries, which threads cannot be trusted to share."""


class Tokeniser(Protocol):
    """Cuts text into tokens. With an attribute `languages`, it serves only those."""

    name: str

    def tokenise(self, text: str, language: str, /) -> Iterable[str]:
        """The pieces of the text, in order and unchanged. Only blanks may be left out.

        A piece that is one space is a token, as the space between two Thai clauses is.
        """


class LearningTokeniser(Tokeniser, Protocol):
    """A tokeniser with a state, which the host stores in the model folder."""

    def fit(self, lines: Iterable[str], language: str, /) -> Arrays:
        """Make the state from one side of the corpus. There may be no lines."""

    def load(self, state: Arrays, /) -> None:
        """Take up the state, before any call of `tokenise`."""


def serves(cls: type, language: str) -> bool:
    return language in getattr(cls, "languages", [language])


def fit_tokeniser(tokeniser: Tokeniser, lines: Iterable[str], language: str) -> Arrays:
    """The tokeniser's state, which is empty if it has no `fit`."""
    return fit_state(tokeniser, _culprit(tokeniser), lines, language)


def load_tokeniser(tokeniser: Tokeniser, state: Arrays) -> None:
    if hasattr(tokeniser, "load"):
        with blaming(_culprit(tokeniser)):
            tokeniser.load(state)


def tokenise(tokeniser: Tokeniser, language: str, text: str) -> list[str]:
    culprit = _culprit(tokeniser)
    with _tokenising, blaming(culprit):
        given = tokeniser.tokenise(text, language)
        pieces = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else None
    if pieces is None or not all(isinstance(piece, str) for piece in pieces):
        raise PluginError(f"{culprit} must give a list of strings, not {short(given)}")
    tokens = [piece if piece == " " else piece.strip() for piece in pieces]
    if (changed := _first_change(text, tokens)) is not None:
        raise PluginError(
            f"{culprit} changed the text {short(text)} at {short(text[changed:])}; "
            "it must only cut it"
        )
    return list(filter(None, tokens))


def _first_change(text: str, tokens: Iterable[str]) -> int | None:
    """Where the tokens depart from the text, in more than its blanks."""
    end = 0
    for token in tokens:
        start = text.find(token, end)
        if start < 0 or text[end:start].strip():
            return end
        end = start + len(token)
    return end if text[end:].strip() else None


def _culprit(tokeniser: Tokeniser) -> str:
    return f"the tokeniser {tokeniser.name!r}"
