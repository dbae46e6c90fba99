"""Translates an HTML document, one run of text between block tags at a time.

The model moves a run's inline tags with their words. It sees them in a short form, so that nothing
in an attribute or a script can be taken for text:

    Tea &amp; <a href="/?a>b">caf&eacute;</a> <kbd>F1</kbd>
    Tea &amp; <a n="1">café</a> <code>5</code>
"""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from enum import Enum, auto
from html import escape, unescape
from itertools import groupby
from typing import NamedTuple

from treeway.raw.asides import BLOCKS
from treeway.serving.engines import Engine
from treeway.serving.texts import joined, translate_text
from treeway.serving.turns import Work

# Once begun, each alternative matches, if only up to the document's end. So time is linear.
_MARKUP = re.compile(
    r"""<!--.*?(?:-->|\Z) | <!\[CDATA\[.*?(?:\]\]>|\Z) | <[!?][^>]*+>?
    | <(?P<unparsed>script|style|textarea)(?=[\s/>]) .*? (?:</(?P=unparsed)\b[^>]*+>?|\Z)
    | <(?P<closes>/)? (?P<name>[a-z][^\s/>]*+) (?P<rest>(?:=\s*+(?:"[^"]*+|'[^']*+)|[^>])*+) >?""",
    re.VERBOSE | re.DOTALL | re.IGNORECASE,
)
_ATTRIBUTE = re.compile(r"""([^\s=/]++)(?:\s*+=\s*+("[^"]*+"|'[^']*+'|\S*+))?""")
_SHORT_FORM = re.compile(r"(<code>\d+</code>|<!--\d+-->|</?[a-z][a-z0-9]*(?: n=\"\d+\")?/?>)")
_STRAY = re.compile(r"[<>]|&(?!amp;|lt;|gt;)")
_BLANKS = re.compile(r"[ \t\r\n\f]+")

_CODE = {"code", "kbd", "math", "pre", "samp", "svg", "tt", "var"}
_VOID = {"area", "base", "br", "col", "embed", "hr", "img", "input", "link", "meta", "source"}
_VOID |= {"track", "wbr"}
_ENDED_BY = {
    "p": BLOCKS - {"br", "button", "label", "option", "select"},
    "li": {"li"},
    "option": {"option"},
    "tr": {"tr"},
    **dict.fromkeys(["dd", "dt"], frozenset({"dd", "dt"})),
    **dict.fromkeys(["td", "th"], frozenset({"td", "th", "tr"})),
}
"""The elements that need no end tag, and the start tags that then end them."""


class Kind(Enum):
    TEXT = auto()
    INLINE = auto()
    """A tag within a run."""
    COMMENT = auto()
    KEPT = auto()
    """Code, or what is marked not to be translated. It stands for a word."""
    BLOCK = auto()
    """What ends a run."""


class Token(NamedTuple):
    text: str
    kind: Kind
    name: str = ""


def translate_html(engine: Engine, document: str, n: int) -> Work[list[str]]:
    found = []
    for is_block, tokens in groupby(_tokens(document), lambda token: token.kind is Kind.BLOCK):
        run = list(tokens)
        if not is_block and any(map(str.isalpha, _text(run))):
            found.append((yield from _translate_run(engine, run, n)))
        else:
            found.append(["".join(token.text for token in run)])
    return joined(found)


def visible_text(document: str) -> str:
    return _text(list(_tokens(document)))


def _text(tokens: Sequence[Token]) -> str:
    return " ".join(unescape(token.text) for token in tokens if token.kind is Kind.TEXT)


def _translate_run(engine: Engine, run: Sequence[Token], n: int) -> Work[list[str]]:
    """If no translation has just the run's tags, the text between them goes piece by piece."""
    forms, originals = _short_forms(run)
    source = "".join(forms)
    written = "".join(token.text for token in run)
    core = written.strip(" \t\r\n\f")
    before, _, after = written.partition(core)

    def restored(translation: str) -> str:
        parts = _SHORT_FORM.split(translation.strip(" "))
        parts[::2] = (_STRAY.sub(lambda sign: escape(sign[0]), part) for part in parts[::2])
        parts[1::2] = (originals[part] for part in parts[1::2])
        return before + "".join(parts) + after

    tags = Counter(_SHORT_FORM.findall(source))
    found = yield from translate_text(engine, source, n)
    if sound := [text for text in found if Counter(_SHORT_FORM.findall(text)) == tags]:
        return list(map(restored, sound))
    for number, form in enumerate(forms):
        if form not in originals:
            forms[number] = (yield from translate_text(engine, form, 1))[0].replace("<", "&lt;")
    return [restored("".join(forms))]


def _short_forms(run: Sequence[Token]) -> tuple[list[str], dict[str, str]]:
    """What the model sees of each token, and what each form that is not text stands for."""
    forms: list[str] = []
    originals: dict[str, str] = {}
    for kind, tokens in groupby(run, lambda token: token.kind):
        same = list(tokens)
        if kind is not Kind.INLINE:
            same = [Token("".join(token.text for token in same), kind)]
        for token in same:
            forms.append(form := _short_form(token, len(forms), originals))
            if kind is not Kind.TEXT:
                originals[form] = token.text
    return forms, originals


def _short_form(token: Token, number: int, taken: dict[str, str]) -> str:
    if token.kind is Kind.TEXT:
        return escape(_BLANKS.sub(" ", unescape(token.text)), quote=False)
    if token.kind is Kind.KEPT:
        return f"<code>{number}</code>"
    if token.kind is Kind.COMMENT:
        return f"<!--{number}-->"
    name = "".join(re.findall("[a-z0-9]", token.name))
    opening = "</" if token.text.startswith("</") else "<"
    closing = "/>" if token.text.endswith("/>") else ">"
    bare = f"{opening}{name}{closing}"
    is_bare = opening == "</" or token.text == bare
    if is_bare and taken.get(bare, token.text) == token.text:
        return bare
    return f'{opening}{name} n="{number}"{closing}'


def _tokens(document: str) -> Iterator[Token]:
    """Together they are the document, letter for letter."""
    elements, done = _OpenElements(), 0
    for markup in (*_MARKUP.finditer(document), None):
        if text := document[done : markup.start() if markup else None]:
            yield Token(text, Kind.KEPT if elements.is_kept else Kind.TEXT)
        if markup is None:
            return
        done = markup.end()
        if not (name := (markup["name"] or "").lower()):
            is_comment = markup[0].startswith("<!--") and markup[0].endswith("-->")
            yield Token(markup[0], Kind.COMMENT if is_comment else Kind.BLOCK)
            continue
        is_kept = elements.close(name) if markup["closes"] else elements.open(name, markup["rest"])
        if name in BLOCKS or name == "pre" or not markup[0].endswith(">"):
            yield Token(markup[0], Kind.BLOCK)
        else:
            yield Token(markup[0], Kind.KEPT if is_kept else Kind.INLINE, name)


class _OpenElements:
    """Follows the nesting, to know what is kept. Each method says whether its tag is."""

    def __init__(self) -> None:
        self._stack = [("", False)]
        self._counts = Counter[str]()

    @property
    def is_kept(self) -> bool:
        return self._stack[-1][1]

    def open(self, name: str, attributes: str) -> bool:
        while name in _ENDED_BY.get(self._stack[-1][0], ()):
            self.close(self._stack[-1][0])
        values = {key: value.strip("\"'") for key, value in _ATTRIBUTE.findall(attributes.lower())}
        was_kept = self.is_kept
        is_marked = values.get("translate") == "no" or "notranslate" in values.get("class", "")
        is_kept = is_marked or (values.get("translate") != "yes" and (was_kept or name in _CODE))
        if name in _VOID or attributes.endswith("/"):
            return was_kept
        self._stack.append((name, is_kept))
        self._counts[name] += 1
        return was_kept or is_kept

    def close(self, name: str) -> bool:
        if not self._counts[name]:
            return self.is_kept
        while True:
            innermost, was_kept = self._stack.pop()
            self._counts[innermost] -= 1
            if innermost == name:
                return was_kept or self.is_kept
