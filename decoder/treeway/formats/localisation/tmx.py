"""TMX 1.1 to 1.4: units that hold one segment in each of any number of languages."""

from collections.abc import Iterable, Iterator

from treeway.files.lines import line_error
from treeway.files.xml_elements import parse_elements
from treeway.formats.localisation.entries import Entry, Status
from treeway.formats.localisation.inline import Numbers, Segment


def parse_tmx(texts: Iterable[str], name: str) -> Iterator[Entry]:
    """Of several variants in one language, the first that has text counts."""
    for unit in parse_elements(texts, name, {"tu"}):
        numbers: Numbers = {}
        variants: dict[str, list[str]] = {}
        for variant in unit.children("tuv"):
            language = variant.attributes.get("xml:lang") or variant.attributes.get("lang")
            if not language:
                raise line_error(name, variant.line, '<tuv> has no language; add xml:lang="..."')
            if not variants.get(language, [""])[0].strip():
                segment = variant.child("seg")
                variants[language] = [Segment.of(segment, numbers).text if segment else ""]
        yield Entry(Status.TRANSLATED if len(variants) > 1 else Status.UNTRANSLATED, variants)
