"""Finds what is not language, and the part that each such thing plays in its sentence."""

from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Sequence
from enum import Enum, auto
from typing import TYPE_CHECKING, NamedTuple

from treeway.errors import TreewayError
from treeway.raw.patterns import ICU, TAG, UNNUMBERED, VARIABLE, kind_of, scanner
from treeway.raw.scripts import compiled

if TYPE_CHECKING:
    import regex


class Role(Enum):
    WALL = auto()
    """No word crosses it: a line end, a list marker, a block's tag."""
    PLACEHOLDER = auto()
    """It stands for a word, and the search moves it as one."""
    OPEN = auto()
    CLOSE = auto()
    POINT = auto()
    """It stands beside a word: an emoji, a comment, a tag without a partner."""


class Aside(NamedTuple):
    """A span of the text that is set aside before the search, and put back after it."""

    start: int
    end: int
    role: Role
    name: str = ""
    """For a placeholder its stand-in, which is the word that the model sees; else a tag's name."""
    ordered: bool = False
    """Whether it is known only by its place among the others, as `%s` is."""


TEXT, NUMBER, CODE = STAND_INS = ("%s", "%d", "`code`")
"""The words that the model sees in place of placeholders."""
ACCELERATOR = "&"
"""The name of the sign before a menu item's shortcut letter, as in `&Save`."""

BLOCKS = frozenset(
    """address article aside blockquote body br button caption dd details div dl dt fieldset
    figcaption figure footer form h1 h2 h3 h4 h5 h6 head header hr html label legend li main meta
    nav ol option p section select summary table tbody td textarea tfoot th thead title tr ul
    """.split()  # noqa: SIM905
)
_NO_WORDS = ("img", "input", "wbr", "bdi", "bx", "ex", "sc", "ec")
"""Single tags that never stand for a word. The last four are halves of XLIFF's pairs."""
_WHOLE_NUMBER = r"% [^A-Za-z]* [hlqjzt]* [diufg] | \#"
_URL_ESCAPE = r"% [2-9A-F][0-9A-F]"
_AMOUNT = r"\$\d | %\d\d"
"""These may be a price, or a percentage as Turkish writes it."""
_NUMBERED = r"% (\d{1,3}) \$"
_FORMAT = f"{VARIABLE} | {TAG}"


def own_pattern(pattern: str | None) -> "regex.Pattern[str] | None":
    """The user's regular expression for further placeholders."""
    import regex

    try:
        return regex.compile(pattern) if pattern else None
    except (regex.error, RecursionError, OverflowError) as error:
        raise TreewayError(f"raw.pattern is not a regular expression: {error}") from None


def find_asides(text: str, own: "regex.Pattern[str] | None" = None) -> list[Aside]:
    """In order, and without overlap. Every OPEN has its CLOSE, and the pairs are well nested."""
    found = [_aside(match) for match in scanner(bool(compiled(ICU).search(text))).finditer(text)]
    asides = [aside for aside in found if aside]
    if own:
        asides = _with_own(asides, [match.span() for match in own.finditer(text) if match[0]])
    asides = list(_settled(asides, text))
    # A tag moves with its words, which could take its `%s` past another.
    if sum(aside.ordered for aside in asides) > 1:
        return [
            aside._replace(role=Role.WALL) if fixed else aside
            for aside, fixed in zip(asides, _holding_order(asides), strict=True)
        ]
    return asides


def keeps_asides(source: str, translation: str) -> bool:
    """Whether both have the same placeholders and tags. `%2$s` may stand for a second `%s`."""
    return _formats(source) == _formats(translation)


def _formats(text: str) -> tuple[set[tuple[Hashable, str]], int]:
    """Each placeholder and tag after its identity, and how many of the tags are paired."""
    if not any(sign in text for sign in "%{$<"):
        return set(), 0
    found = [match[0] for match in compiled(_FORMAT).finditer(text)]
    found = [each for each in found if not compiled(_AMOUNT).fullmatch(each)]
    plain = (compiled(_NUMBERED).sub("%", each) for each in found)
    paired = len(partners(find_asides(text))) if "</" in text else 0
    return set(zip(identities(found), plain, strict=True)), paired


def identities(placeholders: Iterable[str]) -> Iterator[Hashable]:
    """What each is known by in any order: its argument's number, or else its text and its count."""
    seen: Counter[str] = Counter()
    arguments = 0
    for text in placeholders:
        text = "%m" if text.endswith("$m") else text  # The error's message takes no argument.
        seen[text] += 1
        unnumbered = [each for each in compiled(UNNUMBERED).findall(text) if each != "%m"]
        if numbered := compiled(_NUMBERED).match(text):
            yield int(numbered[1])
        else:
            yield arguments + 1 if unnumbered and text[0] == "%" else (text, seen[text])
        arguments += len(unnumbered)


def partners(asides: Sequence[Aside]) -> dict[int, int]:
    """For the number of each OPEN that is closed that of its CLOSE, and the other way round."""
    paired: dict[int, int] = {}
    stack: list[int] = []
    waiting: Counter[str] = Counter()
    for number, aside in enumerate(asides):
        if aside.role is Role.OPEN:
            stack.append(number)
            waiting[aside.name] += 1
        elif aside.role is Role.CLOSE and waiting[aside.name]:
            while (name := asides[opening := stack.pop()].name) != aside.name:
                waiting[name] -= 1
            waiting[name] -= 1
            paired[opening], paired[number] = number, opening
    return paired


def _aside(match: "regex.Match[str]") -> Aside | None:
    (start, end), written, kind = match.span(), match[0], kind_of(match)
    before, after = match.string[start - 1 : start], match.string[end : end + 1]
    unescaped = written if kind == "variable" else compiled(_URL_ESCAPE).sub("", written)
    ordered = bool(compiled(UNNUMBERED).search(unescaped))
    if kind == "wall" or (kind == "emoji" and compiled(r"[ ]?\p{Lu}").match(match.string, end)):
        return Aside(start, end, Role.WALL)
    if kind in ("point", "emoji", "accelerator"):
        return Aside(start, end, Role.POINT, ACCELERATOR * (kind == "accelerator"), ordered)
    if kind == "tag":
        return Aside(start, end, _role_of_tag(match), "<" + match["name"].lower(), ordered)
    if kind == "direction":
        return Aside(start, end, Role.CLOSE if written in "\u202c\u2069" else Role.OPEN, "<bdi")
    if kind == "bracket":
        role = Role.CLOSE if written.startswith(("]", "[/")) else Role.OPEN
        return Aside(start, end, role, "[" + (match["name"] or ""), ordered)
    if kind == "emphasis":
        role_or_none = _role_of_emphasis(written, before, after)
        return role_or_none and Aside(start, end, role_or_none, written)
    if kind == "variable":
        name = NUMBER if compiled(_WHOLE_NUMBER).fullmatch(written) else TEXT
    else:
        name = written if kind == "entity" else CODE
    return Aside(start, end, Role.PLACEHOLDER, "%%" if written == "%%" else name, ordered)


def _role_of_tag(tag: "regex.Match[str]") -> Role:
    if tag["name"].lower() in BLOCKS:
        return Role.WALL
    if tag[0].startswith("</"):
        return Role.CLOSE
    return Role.POINT if tag[0].endswith("/>") else Role.OPEN


def _role_of_emphasis(written: str, before: str, after: str) -> Role | None:
    """Markdown's `*` opens before a word and closes after one. `**` may stand inside a word."""
    if before.isalnum() and after.isalnum():
        return Role.POINT if written in ("**", "~~") else None
    if before.strip() and not after.isalnum() and before not in "([{":
        return Role.CLOSE
    return Role.OPEN if after.strip() and not before.isalnum() else None


def _settled(asides: list[Aside], text: str) -> Iterator[Aside]:
    """What a sign is may depend on its partner. Without one, Markdown's are punctuation."""
    _settle_emphasis(asides)
    tags = partners([a if a.name[:1] == "<" else a._replace(role=Role.POINT) for a in asides])
    for number, aside in enumerate(asides):
        if aside.name[:1] == "<" and aside.role is not Role.WALL and number not in tags:
            asides[number] = _single_tag(aside, text)
    paired = _without_crossing(asides, tags)
    for number, aside in enumerate(asides):
        closing = asides[max(number, paired.get(number, number))]
        if closing.name == "[" and closing.end - closing.start == 1:
            continue  # Brackets, and no link.
        if aside.role not in (Role.OPEN, Role.CLOSE) or number in paired:
            yield aside
        elif aside.name[0] == "[" and aside.end - aside.start > 2:
            yield aside._replace(role=Role.POINT)


def _settle_emphasis(asides: list[Aside]) -> None:
    """Inside a word, `**` closes if one is open, and else opens."""
    is_open: dict[str, bool] = {}
    for number, aside in enumerate(asides):
        if aside.name in ("**", "~~"):
            if aside.role is Role.POINT:
                role = Role.CLOSE if is_open.get(aside.name) else Role.OPEN
                aside = asides[number] = aside._replace(role=role)
            is_open[aside.name] = aside.role is Role.OPEN


def _without_crossing(asides: Sequence[Aside], tags: dict[int, int]) -> dict[int, int]:
    """The tags that are paired, and the Markdown that pairs up within one and the same of them."""
    scopes, scoped = [-1], []
    for number, aside in enumerate(asides):
        if number in tags and aside.role is Role.CLOSE:
            scopes.pop()
        scoped.append(aside._replace(name=f"{aside.name} {scopes[-1]}"))
        if number in tags and aside.role is Role.OPEN:
            scopes.append(number)
    return partners(scoped)


def _single_tag(tag: Aside, text: str) -> Aside:
    """`<x/>` or `<file>` between blanks stands for a word. An image does not, nor does `</b>`."""
    around = text[tag.start - 1 : tag.start] + text[tag.end : tag.end + 1]
    is_word = tag.role is not Role.CLOSE and tag.name[1:] not in _NO_WORDS
    if is_word and not any(letter.isalnum() or letter in "<>" for letter in around):
        ordered = tag.ordered or tag.role is Role.OPEN
        return tag._replace(role=Role.PLACEHOLDER, name=TEXT, ordered=ordered)
    return tag._replace(role=Role.POINT)


def _holding_order(asides: Sequence[Aside]) -> list[bool]:
    """Whether each is a tag with an unnumbered placeholder inside, or the partner of one."""
    paired = partners(asides)
    return [
        aside.role is not Role.PLACEHOLDER
        and (aside.ordered or asides[paired.get(number, number)].ordered)
        for number, aside in enumerate(asides)
    ]


def _with_own(asides: list[Aside], spans: list[tuple[int, int]]) -> list[Aside]:
    """Of two that overlap, the one that starts first takes in the other."""
    own = [Aside(start, end, Role.PLACEHOLDER, TEXT) for start, end in spans]
    merged: list[Aside] = []
    for aside in sorted([*own, *asides], key=lambda aside: (aside.start, -aside.end)):
        if merged and aside.start < (last := merged[-1]).end:
            ordered = last.ordered or aside.ordered
            merged[-1] = last._replace(end=max(last.end, aside.end), ordered=ordered)
        else:
            merged.append(aside)
    return merged
