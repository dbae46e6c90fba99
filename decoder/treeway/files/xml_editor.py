"""Changes to the elements of an XML document that leave every other byte as it was."""

import re
from collections.abc import Mapping

from treeway.files.xml_elements import Element
from treeway.files.xml_tags import quoted

_TAG = re.compile(rb"""<(?:[^>"']++|"[^"]*+"|'[^']*+')*+>""")
_NAME = re.compile(r"[^ \t\r\n</>]+")
_ATTRIBUTE = re.compile(r"""([ \t\r\n]++([^=\s]++)\s*=\s*)("[^"]*"|'[^']*')""")


class Editor:
    """The markup of a document's elements, and changes to it. No two changes may overlap."""

    def __init__(self, text: str) -> None:
        self._data = text.encode(errors="replace")
        self._changes: dict[tuple[int, int], str] = {}
        self.line_end = "\r\n" if "\r\n" in text else "\n"

    def opening(self, element: Element) -> str:
        return self._tag(element.start).decode()

    def closing(self, element: Element) -> str:
        return "" if self._is_empty(element) else self._tag(element.stop).decode()

    def whole(self, element: Element) -> str:
        return self._data[element.start : self._end(element)].decode()

    def set_attributes(self, element: Element, attributes: Mapping[str, str]) -> None:
        span = element.start, element.start + len(self._tag(element.start))
        self._changes[span] = _with_attributes(self.opening(element), attributes)

    def replace(self, element: Element, attributes: Mapping[str, str], markup: str) -> None:
        """Give it another content."""
        span = element.start, self._end(element)
        self._changes[span] = _element(self.opening(element), attributes, markup)

    def add_after(
        self, sibling: Element, name: str, attributes: Mapping[str, str], markup: str
    ) -> None:
        """The new element has the sibling's indentation, prefix and declarations of namespaces."""
        tag = self.opening(sibling)
        prefix = _NAME.findall(tag)[0].removesuffix(sibling.name)
        declared = "".join(it[0] for it in _ATTRIBUTE.finditer(tag) if it[2].startswith("xmlns"))
        before = self._data[self._data.rfind(b">", 0, sibling.start) + 1 : sibling.start].decode()
        indent = self.line_end + before.rpartition("\n")[2] if "\n" in before else before
        element = _element(f"<{prefix}{name}{declared}>", attributes, markup)
        self._changes[self._end(sibling), self._end(sibling)] = indent * before.isspace() + element

    def copy(self, element: Element, markup: str) -> str:
        """The element's tags around another content."""
        return _element(self.opening(element), {}, markup)

    def text(self) -> str:
        parts: list[str] = []
        done = 0
        for (start, end), new in sorted(self._changes.items()):
            parts += self._data[done:start].decode(), new
            done = end
        return "".join(parts) + self._data[done:].decode()

    def _tag(self, start: int) -> bytes:
        tag = _TAG.match(self._data, start)
        assert tag
        return tag[0]

    def _is_empty(self, element: Element) -> bool:
        return self._tag(element.start).endswith(b"/>")

    def _end(self, element: Element) -> int:
        last = element.start if self._is_empty(element) else element.stop
        return last + len(self._tag(last))


def _element(tag: str, attributes: Mapping[str, str], markup: str) -> str:
    opening = _with_attributes(tag, attributes).removesuffix(">").removesuffix("/")
    return f"{opening}>{markup}</{_NAME.findall(tag)[0]}>"


def _with_attributes(tag: str, attributes: Mapping[str, str]) -> str:
    new = {key: quoted(value) for key, value in attributes.items()}
    tag = _ATTRIBUTE.sub(lambda found: found[1] + new.pop(found[2], found[3]), tag)
    end = len(tag.removesuffix(">").removesuffix("/").rstrip())
    return tag[:end] + "".join(f" {key}={value}" for key, value in new.items()) + tag[end:]
