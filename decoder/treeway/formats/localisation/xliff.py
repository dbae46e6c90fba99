"""XLIFF 1.1, 1.2 and 2: sources beside their targets, which are filled in place."""

from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from treeway.files.lines import line_error
from treeway.files.xml_editor import Editor
from treeway.files.xml_elements import Element, parse_elements
from treeway.files.xml_tags import escaped
from treeway.formats.localisation.entries import (
    UNNAMED_SOURCE,
    UNNAMED_TARGET,
    Entry,
    Filled,
    Languages,
    Status,
    Translate,
    notice_other_language,
    primary_language,
)
from treeway.formats.localisation.inline import Numbers, Segment, has_open_protection
from treeway.progress import notice

_MACHINE_1 = {"state": "needs-review-translation", "state-qualifier": "mt-suggestion"}
_MACHINE_2 = {"state": "initial", "subState": "treeway:mt-suggestion"}
"""Version 2 has no state of its own for it, and each later one says that a translator is done."""
_OPEN = ("new", "needs-translation")
"""Tools put a copy of the source into such a target."""
_CLOSED = ("final", "signed-off", "reviewed")
_GUESSES = ("mt-suggestion", "leveraged-mt", "fuzzy-match", "tm-suggestion")


class _Unit(NamedTuple):
    """A `<trans-unit>` of version 1, or a `<segment>` of version 2."""

    element: Element
    source: Element
    """The `<seg-source>`, if the target follows that."""
    target: Element | None
    locked: bool

    @property
    def version_1(self) -> bool:
        return self.element.name == "trans-unit"

    @property
    def state(self) -> str:
        holder = self.target if self.version_1 else self.element
        return holder.attributes.get("state", "") if holder else ""

    @property
    def languages(self) -> Languages:
        """An element's own `xml:lang` counts where it is more than another spelling."""
        keys = ("source-language", "target-language") if self.version_1 else ("srcLang", "trgLang")
        found = []
        for key, side in zip(keys, (self.source, self.target), strict=True):
            declared = self.element.inherited(key) or ""
            own = (side and side.attributes.get("xml:lang")) or declared
            found.append(declared if primary_language(own) == primary_language(declared) else own)
        return Languages(found[0] or UNNAMED_SOURCE, found[1] or UNNAMED_TARGET)

    def segments(self) -> list[tuple[Element, Element | None]]:
        if self.source.name == "source":
            return [(self.source, self.target)]
        targets = {mark.attributes.get("mid"): mark for mark in _marks(self.target)}
        return [(mark, targets.get(mark.attributes.get("mid"))) for mark in _marks(self.source)]

    def status(self, target: Element | None) -> Status:
        if self.locked:
            return Status.LOCKED
        approved = self.element.attributes.get("approved")
        if _is_blank(target):
            return Status.UNTRANSLATED
        if approved == "yes" or self.state in ("translated", *_CLOSED):
            return Status.TRANSLATED
        if self.state in _OPEN:
            return Status.UNTRANSLATED
        guessed = self.target and self.target.attributes.get("state-qualifier") in _GUESSES
        if guessed or approved == "no" or self.state.startswith(("needs-", "initial")):
            return Status.FUZZY
        return Status.TRANSLATED


def parse_xliff(texts: Iterable[str], name: str) -> Iterator[Entry]:
    """An entry for each segment. Suggestions, such as `<alt-trans>`, are no translations."""
    for unit in _units(texts, name):
        languages = unit.languages
        for source, target in unit.segments():
            numbers: Numbers = {}
            sides = [[Segment.of(it, numbers).text if it else ""] for it in (source, target)]
            yield Entry(unit.status(target), dict(zip(languages, sides, strict=True)))


def fill_xliff(text: str, name: str, languages: Languages, translate: Translate) -> Filled:
    units = _for_languages(list(_units([text], name)), name, languages)
    segments = {
        source: Segment.of(source)
        for unit in units
        if not unit.locked and unit.state not in _CLOSED
        for source, target in unit.segments()
        if _is_blank(target) and not _is_blank(source)
        if target or _is_blank(unit.target)
    }
    if copies := sum(unit.state in _OPEN and not _is_blank(unit.target) for unit in units):
        notice(f"{name}: {copies:,} target(s) marked as untranslated are not empty, and stay")
    translations = translate(segment.message for segment in segments.values())
    editor = Editor(text)
    markup = {
        source: segment.markup(translations[segment.message], editor)
        for source, segment in segments.items()
        if segment.message in translations
    }
    for unit in units:
        if any(source in markup for source, _ in unit.segments()):
            _fill(unit, markup, languages.target, editor)
    return Filled(editor.text(), len(markup), len(segments))


def _units(texts: Iterable[str], name: str) -> Iterator[_Unit]:
    for unit in parse_elements(texts, name, {"trans-unit", "unit"}):
        if unit.attributes.get("restype") == "x-gettext-domain-header":
            continue
        locked = unit.inherited("translate") == "no" or has_open_protection(unit)
        for element in unit.children("segment") if unit.name == "unit" else [unit]:
            source, target = element.child("source"), element.child("target")
            if source is None:
                raise line_error(name, element.line, f"<{element.name}> has no <source>; add one")
            segmented = element.child("seg-source")
            if segmented and _marks(segmented) and (_is_blank(target) or _marks(target)):
                source = segmented
            yield _Unit(element, source, target, locked)


def _marks(element: Element | None) -> list[Element]:
    """The segments of a `<seg-source>`, or of its target."""
    inside = element.descendants() if element else ()
    return [it for it in inside if it.name == "mrk" and it.attributes.get("mtype") == "seg"]


def _is_blank(element: Element | None) -> bool:
    return not element or all(isinstance(it, str) and not it.strip() for it in element.content)


def _for_languages(units: list[_Unit], name: str, own: Languages) -> list[_Unit]:
    """A document may hold a `<file>` for each of several target languages."""
    targets = (own.target, UNNAMED_TARGET)
    units = [it for it in units if primary_language(it.languages.target) in targets] or units
    for side, declared in enumerate(zip(*(unit.languages for unit in units), strict=True)):
        for language in sorted(set(declared) - {UNNAMED_SOURCE, UNNAMED_TARGET}):
            notice_other_language(name, Languages._fields[side], language, own[side])
    return units


def _fill(unit: _Unit, markup: Mapping[Element, str], language: str, editor: Editor) -> None:
    unnamed = unit.languages.target == UNNAMED_TARGET
    attributes = {}
    if unit.version_1:
        attributes = _MACHINE_1 | ({"xml:lang": language} if unnamed else {})
        if unit.element.attributes.get("approved") == "yes":
            editor.set_attributes(unit.element, {"approved": "no"})
    else:
        editor.set_attributes(unit.element, _MACHINE_2)
        *_, root = unit.element.ancestry()
        if unnamed:  # A document with targets must name their language.
            editor.set_attributes(root, {"trgLang": language})

    if unit.source.attributes.get("xml:space") == "preserve":
        attributes["xml:space"] = "preserve"
    if unit.target is None:
        last = unit.element.child("seg-source") or unit.source
        editor.add_after(last, "target", attributes, _content(unit.source, markup, editor))
    elif unit.source.name == "source" or _is_blank(unit.target):
        editor.replace(unit.target, attributes, _content(unit.source, markup, editor))
    else:
        editor.set_attributes(unit.target, attributes)
        for source, target in unit.segments():
            if target and source in markup:
                editor.replace(target, {}, markup[source])


def _content(source: Element, markup: Mapping[Element, str], editor: Editor) -> str:
    """What stands between the segments of a `<seg-source>` is copied."""
    if source in markup:
        return markup[source]
    parts = []
    for part in source.content:
        if isinstance(part, str):
            parts.append(escaped(part).replace("\n", editor.line_end))
        elif part in markup or _marks(part):
            parts.append(editor.copy(part, _content(part, markup, editor)))
        else:
            parts.append(editor.whole(part))
    return "".join(parts)
