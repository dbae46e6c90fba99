"""Translates plain text of any length, in pieces whose translations are then joined."""

import re
from collections.abc import Iterator, Sequence

from treeway.raw.asides import find_asides
from treeway.serving.engines import Engine
from treeway.serving.limits import PIECE_CHARACTERS
from treeway.serving.turns import Work

_BREAKS = [re.compile(it) for it in (r"\n", r"[.!?…]\s|[。！？।؟]", r"\s", r"(?s).")]
"""Where a long text is cut, the best kind of place first."""


def translate_text(engine: Engine, text: str, n: int) -> Work[list[str]]:
    """From one to `n` translations. A model for tokenised text takes each line as a sentence."""
    found: list[Sequence[str]] = []
    for part in [text] if engine.is_raw else re.split("(\r?\n)", text):
        for piece in pieces(part):
            if core := piece.strip():
                yield
                before, _, after = piece.partition(core)
                found.append([before + each.text + after for each in engine.model.nbest(core, n)])
            else:
                found.append([piece])
    return joined(found)


def pieces(text: str) -> Iterator[str]:
    """No cut falls inside a placeholder or a tag."""
    if len(text) <= PIECE_CHARACTERS:
        yield text
        return
    inside = {at for aside in find_asides(text) for at in range(aside.start + 1, aside.end)}
    start = 0
    while (end := start + PIECE_CHARACTERS) < len(text):
        for kind in _BREAKS:
            if cuts := {found.end() for found in kind.finditer(text, start, end)} - inside:
                end = max(cuts)
                break
        while end in inside:
            end += 1
        yield text[start:end]
        start = end
    yield text[start:]


def joined(pieces: Sequence[Sequence[str]]) -> list[str]:
    """The whole's second translation has the second of each piece that has one, and so on."""
    ranks = range(max(map(len, pieces), default=1))
    wholes = ("".join(own[rank if rank < len(own) else 0] for own in pieces) for rank in ranks)
    return list(dict.fromkeys(wholes))
