"""The tokens of a rule in text, and the backslashes that make any string a word."""

import re

from treeway.errors import TreewayError

_TOKEN = re.compile(r"(?:\\.|[^ \t()\[\]\\])+|[^ \t]", re.DOTALL)
_BLANKS = {" ": "s", "\t": "t", "\n": "n", "\r": "r"}
_ESCAPES = str.maketrans({sign: "\\" + _BLANKS.get(sign, sign) for sign in "\\()[]*|# \t\n\r"})
_MEANINGS = {letter: blank for blank, letter in _BLANKS.items()}


def fields_of(line: str) -> list[list[str]]:
    """The tokens between the `|||`s."""
    fields: list[list[str]] = [[]]
    for token in _TOKEN.findall(line):
        if token == "|||":
            fields.append([])
        else:
            fields[-1].append(token)
    return fields


def escaped(word: str) -> str:
    return word.translate(_ESCAPES)


def plain(token: str) -> str:
    if token in ("(", ")", "[", "]", "*", "\\"):
        raise TreewayError(f"{token} is out of place; as a word it is written \\{token}")
    return re.sub(r"(?s)\\(.)", lambda escape: _MEANINGS.get(escape[1], escape[1]), token)
