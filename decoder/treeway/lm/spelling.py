"""How tokens are spelt inside a language model, so that any token can be one of its words."""

import re

UNKNOWN, START, END = "<unk>", "<s>", "</s>"

_ESCAPE = "␛"
_RESERVED = {UNKNOWN, "<UNK>", START, END, ""}
_UNWRITABLE = re.compile(f"[\x00-\x20{_ESCAPE}]")


def spelling(word: str) -> str:
    """Ordinary words stay as they are, and no two tokens get the same spelling.

    A reserved word gets `␛` before it. A space, a control character or `␛` itself becomes `␛`
    and four hexadecimal digits.
    """
    if word in _RESERVED:
        return _ESCAPE + word
    return _UNWRITABLE.sub(lambda match: f"{_ESCAPE}{ord(match[0]):04X}", word)
