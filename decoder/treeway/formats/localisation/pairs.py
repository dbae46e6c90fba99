"""The pairs that a memory or a catalogue holds for two of its languages."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from itertools import product

from treeway.errors import TreewayError
from treeway.files.streams import FilePath, name_of
from treeway.formats.localisation.catalogues import read_entries
from treeway.formats.localisation.entries import (
    UNNAMED_SOURCE,
    UNNAMED_TARGET,
    Languages,
    Status,
    normal_tag,
)
from treeway.progress import notice

_UNNAMED = (UNNAMED_SOURCE, UNNAMED_TARGET)
_SHOWN_LANGUAGES = 50


def read_pairs(
    path: FilePath, languages: Languages | None, encoding: str | None = None
) -> tuple[list[tuple[str, str]], Counter[Status]]:
    """The translated pairs, and the count of each kind of entry.

    Which of the file's languages are meant is known only at its end. So the pairs of all that
    might be meant are kept until then, and nothing else of the file.
    """
    wanted = [normal_tag(language) for language in languages or ()]
    spellings: dict[str, str] = {}
    counts: Counter[Status] = Counter()
    pairs: defaultdict[tuple[str, str], list[tuple[str, str]]] = defaultdict(list)
    counts_of: defaultdict[tuple[str, str], Counter[Status]] = defaultdict(Counter)
    for status, texts in read_entries(path, encoding):
        sides: dict[str, Sequence[str]] = {}
        for language, forms in texts.items():
            spellings.setdefault(tag := normal_tag(language), language)
            sides.setdefault(tag, forms)
        if status is not Status.TRANSLATED or not wanted:
            counts[status] += 1
            continue
        counts[Status.FOREIGN] += 1  # Until its languages turn out to be the chosen ones.
        for tags in _directions(sides, wanted):
            found = list(zip(sides[tags[0]], sides[tags[1]], strict=True))
            whole = all(source.strip() and target.strip() for source, target in found)
            counts_of[tags][Status.TRANSLATED if whole else Status.UNTRANSLATED] += 1
            pairs[tags] += found if whole else []
    if not counts:
        return [], counts
    tags = _chosen(spellings, languages, name_of(path))
    counts[Status.FOREIGN] -= counts_of[tags].total()
    return pairs[tags], counts + counts_of[tags]


def _meant(tags: Collection[str], own: str, other: str) -> list[str]:
    """Without an exact match, `en` may mean `en-us`, and `en-us` may mean `en` but not `en-gb`."""
    if own in tags:
        return [own]
    related = (tag for tag in tags if tag.startswith(f"{own}-") or own.startswith(f"{tag}-"))
    return [tag for tag in related if tag != other]


def _directions(tags: Collection[str], wanted: Sequence[str]) -> Iterator[tuple[str, str]]:
    """The sources and targets among an entry's languages that may yet be chosen."""
    unnamed = [tag for tag in _UNNAMED if tag in tags]
    sources, targets = (_meant(tags, *order)[:1] + unnamed for order in (wanted, wanted[::-1]))
    return ((source, target) for source, target in product(sources, targets) if source != target)


def _chosen(spellings: dict[str, str], languages: Languages | None, name: str) -> tuple[str, str]:
    named = [repr(spellings[tag][:40])[1:-1] for tag in sorted(spellings) if tag not in _UNNAMED]
    listed = ", ".join(named[:_SHOWN_LANGUAGES]) + ", ..." * (len(named) > _SHOWN_LANGUAGES)
    has = f"its languages are {listed}" if named else "it names no language"
    if languages is None:
        raise TreewayError(f"{name} needs --raw SOURCE_LANG TARGET_LANG; {has}")
    wanted = list(map(normal_tag, languages))
    found = [_meant(spellings, *order) for order in (wanted, wanted[::-1])]
    chosen: list[str] = []
    for side, language in enumerate(languages):
        if len(found[side]) > 1:
            raise TreewayError(
                f"{language!r} is ambiguous in {name}: {has}; give --raw one of them in full"
            )
        unnamed = (tag for tag in (_UNNAMED[side], _UNNAMED[1 - side]) if tag in spellings)
        free = [tag for tag in (*found[side], *unnamed) if tag not in chosen]
        if not free:
            raise TreewayError(f"{name} has no text in {language!r}; {has}")
        chosen.append(free[0])
    if chosen[1] == UNNAMED_SOURCE:
        notice(f"{name} is read backwards: its sources are taken to be in {languages.target!r}")
    return chosen[0], chosen[1]
