"""XML as a stream of tags, read without entities, the network or recursion."""

import html
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple, NoReturn
from xml.parsers import expat

from treeway.errors import TreewayError
from treeway.files.lines import Line, line_error

MAX_DEPTH = 100
DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n'

_FORBIDDEN = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_ESCAPES = str.maketrans(
    {"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;"} | {c: f"&#{ord(c)};" for c in "\t\n\r"}
)


class Tag(NamedTuple):
    """A closing tag's name starts with a slash."""

    line: int
    name: str
    attributes: Mapping[str, str]

    def required(self, attribute: str, file_name: str) -> str:
        if value := self.attributes.get(attribute):
            return value
        problem = f'<{self.name}> has no {attribute}; add {attribute}="..."'
        raise line_error(file_name, self.line, problem)


def is_xml(opening: Sequence[str], root: str) -> bool:
    """Whether the last of these lines starts an XML file, which might have the given root."""
    return re.match(rf"\s*<(\?xml\s|!DOCTYPE\s|!--|{root}(\s|>|$))", opening[-1]) is not None


def parse_tags(lines: Iterable[Line], name: str) -> Iterator[Tag]:
    """Each opening and closing tag. The text between tags is dropped."""
    parser = expat.ParserCreate("utf-8")
    tags: list[Tag] = []
    depth = number = 0
    started = external = False

    def opened(element: str, attributes: dict[str, str]) -> None:
        nonlocal depth
        if (depth := depth + 1) > MAX_DEPTH:
            raise too_deep(name, number)
        tags.append(Tag(number, element, attributes))

    def closed(element: str) -> None:
        nonlocal depth
        depth -= 1
        tags.append(Tag(number, "/" + element, {}))

    def refuse_entity(entity: str, *_: object) -> NoReturn:
        raise defined_entity(name, number, entity)

    def check_doctype(_: str, system: str | None, *__: object) -> None:
        # With an external definition that it has not read, expat drops unknown entities silently.
        nonlocal external
        external = system is not None

    parser.StartElementHandler, parser.EndElementHandler = opened, closed
    parser.EntityDeclHandler, parser.StartDoctypeDeclHandler = refuse_entity, check_doctype
    try:
        for number, line in lines:
            if started or line.strip():
                parser.Parse(line + "\n" if started else line.lstrip() + "\n")
                started = True
                if external and (entity := re.search(r"&(?!(amp|lt|gt|quot|apos);)\w+;", line)):
                    raise unknown_entity(name, number, entity[0])
                yield from tags
                tags.clear()
        parser.Parse("", True)
    except expat.ExpatError as error:
        raise broken(name, number, error) from None
    yield from tags


def too_deep(name: str, number: int) -> TreewayError:
    return line_error(name, number, f"the XML is nested over {MAX_DEPTH} deep; flatten it")


def defined_entity(name: str, number: int, entity: str) -> TreewayError:
    problem = f"the XML defines the entity {entity[:40]!r}; write its text in its place"
    return line_error(name, number, problem)


def unknown_entity(name: str, number: int, reference: str) -> TreewayError:
    return line_error(name, number, f"{reference[:40]} is not XML's own; write its text")


def broken(name: str, number: int, error: expat.ExpatError) -> TreewayError:
    problem = f"the XML is broken or cut short: {expat.ErrorString(error.code)}"
    return line_error(name, number, f"{problem}; & and < are written &amp; and &lt;")


def escaped(text: str) -> str:
    """The text as an element's content, without the characters that XML cannot hold."""
    return html.escape(_FORBIDDEN.sub("", text), quote=False).replace("\r", "&#13;")


def quoted(text: str) -> str:
    """The text as the value of an attribute."""
    if found := _FORBIDDEN.search(text):
        raise TreewayError(f"XML cannot hold the character {found[0]!r} of {text!r}; remove it")
    return f'"{text.translate(_ESCAPES)}"'
