"""XML as a stream of small trees, which know their places in the file.

Like `xml_tags`, it knows no entities and fetches nothing.
"""

from collections.abc import Container, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import NoReturn
from xml.parsers import expat

from treeway.files.lines import MAX_LINE_CHARACTERS, line_error
from treeway.files.xml_tags import MAX_DEPTH, broken, defined_entity, too_deep, unknown_entity

_LEAD = "\ufeff \t\r\n"
_SEPARATOR = "\x01"
"""Between the namespace, the name and the prefix that expat reports. XML cannot hold it."""


@dataclass(eq=False, slots=True)
class Element:
    name: str
    """Without a prefix. Outside the root's namespace, it starts with a colon."""
    attributes: Mapping[str, str]
    parent: "Element | None"
    line: int
    start: int
    stop: int = 0
    """`start` and `stop` are where its opening and closing tags begin, in bytes of UTF-8."""
    content: "list[Element | str]" = field(default_factory=list)

    def children(self, name: str) -> "list[Element]":
        return [it for it in self.content if isinstance(it, Element) and it.name == name]

    def child(self, name: str) -> "Element | None":
        return next(iter(self.children(name)), None)

    def descendants(self) -> "Iterator[Element]":
        for part in self.content:
            if isinstance(part, Element):
                yield part
                yield from part.descendants()

    def ancestry(self) -> "Iterator[Element]":
        """From itself up to the root."""
        element: Element | None = self
        while element:
            yield element
            element = element.parent

    def inherited(self, attribute: str) -> str | None:
        own = (it.attributes[attribute] for it in self.ancestry() if attribute in it.attributes)
        return next(own, None)


def parse_elements(texts: Iterable[str], name: str, wanted: Container[str]) -> Iterator[Element]:
    """Each outermost element of a wanted name, whole. Of its ancestors only attributes are kept."""
    builder = _Builder(name, wanted)
    try:
        for text in texts:
            builder.feed(text)
            yield from builder.finished
            builder.finished.clear()
        builder.parser.Parse(b"", True)
    except expat.ExpatError as error:
        raise broken(name, builder.line, error) from None
    yield from builder.finished


class _Builder:
    def __init__(self, name: str, wanted: Container[str]) -> None:
        self.name, self.wanted = name, wanted
        self.finished: list[Element] = []
        self.open: list[Element] = []
        self.unit: Element | None = None
        self.namespace = ""
        self.fed = self.skipped_bytes = self.skipped_lines = 0
        self.parser = parser = expat.ParserCreate("utf-8", _SEPARATOR)
        parser.namespace_prefixes = parser.specified_attributes = parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = self._opened, self._closed
        parser.CharacterDataHandler = self._text
        parser.EntityDeclHandler, parser.SkippedEntityHandler = self._defined, self._unknown

    @property
    def line(self) -> int:
        return self.skipped_lines + self.parser.CurrentLineNumber

    def feed(self, text: str) -> None:
        if not self.fed:  # Expat would refuse white space before the declaration.
            lead = text[: len(text) - len(text.lstrip(_LEAD))]
            self.skipped_bytes += len(lead.encode())
            self.skipped_lines += lead.count("\n")
            text = text[len(lead) :]
        self.parser.Parse(data := text.encode(errors="replace"))
        self.fed += len(data)
        # Expat reads an unfinished tag again with each chunk.
        if self.fed - self.parser.CurrentByteIndex > MAX_LINE_CHARACTERS:
            problem = f"a tag or comment runs over {MAX_LINE_CHARACTERS:,} bytes; close it"
            raise line_error(self.name, self.line, problem)

    def _opened(self, qualified: str, attributes: dict[str, str]) -> None:
        if len(self.open) >= MAX_DEPTH:
            raise too_deep(self.name, self.line)
        namespace, name, _ = _parts(qualified)
        if not self.open:
            self.namespace = namespace
        element = Element(
            name if namespace == self.namespace else f":{name}",
            {_prefixed(key): value for key, value in attributes.items()},
            self.open[-1] if self.open else None,
            self.line,
            self.skipped_bytes + self.parser.CurrentByteIndex,
        )
        if self.unit:
            self.open[-1].content.append(element)
        elif element.name in self.wanted:
            self.unit = element
        self.open.append(element)

    def _closed(self, _: str) -> None:
        element = self.open.pop()
        element.stop = self.skipped_bytes + self.parser.CurrentByteIndex
        if element is self.unit:
            self.finished.append(element)
            self.unit = None

    def _text(self, text: str) -> None:
        if self.unit:
            self.open[-1].content.append(text)

    def _defined(self, entity: str, *_: object) -> NoReturn:
        raise defined_entity(self.name, self.line, entity)

    def _unknown(self, entity: str, _: object) -> NoReturn:
        raise unknown_entity(self.name, self.line, f"&{entity};")


def _parts(qualified: str) -> tuple[str, str, str]:
    """The namespace, the name and the prefix."""
    if _SEPARATOR not in qualified:
        return "", qualified, ""
    namespace, name, *prefix = qualified.split(_SEPARATOR)
    return namespace, name, "".join(prefix)


def _prefixed(qualified: str) -> str:
    _, name, prefix = _parts(qualified)
    return f"{prefix}:{name}" if prefix else name
