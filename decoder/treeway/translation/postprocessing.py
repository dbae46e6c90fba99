"""What happens to a translation after the search: it becomes ordinary text again."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import chain

from treeway.progress import notice
from treeway.raw.asides import find_asides, keeps_asides
from treeway.raw.segments import Segment
from treeway.raw.tidying import placeholders_in
from treeway.search.source import Fixed
from treeway.search.translation import Translation
from treeway.translation.constraints import Constraints, affiliations_of
from treeway.translation.joining import best_choices, joined
from treeway.translation.preprocessing import Prepared, Raw, on_one_line, segments_of, spans_of


@dataclass(frozen=True)
class Written(Translation):
    """A translation whose text is cased and detokenised."""

    _text: str = ""
    remembered: bool = False
    """Whether any of it is the translation of a line that training saw."""

    @property
    def text(self) -> str:
        return self._text


def restored(
    sentence: Prepared,
    lists: Sequence[list[Translation]],
    constraints: Sequence[Constraints],
    raw: Raw | None,
    n: int,
) -> list[Translation]:
    """From the translations of each segment, those of the whole text."""
    if raw is None or sentence._layout is None:
        return lists[0] if lists else [Translation(())]
    walls, segments = sentence._layout
    written = [_written(*each, raw) for each in zip(lists, segments, constraints, strict=True)]
    found: list[Written] = []
    for choice in best_choices(written, n):
        text = _between_walls(sentence, [part.text for part in choice])
        whole = joined(choice, spans_of(segments)) if choice else Translation(())
        found.append(_as_written(whole, text, remembered=any(map(is_remembered, choice))))
    if len(segments) > 1 or (segments and any(map(str.strip, walls))):
        found = _recalled(found, _text(sentence), [each.terms for each in constraints], raw)
    return list(_distinct(found)[:n])


def _written(
    found: list[Translation], segment: Segment, constraints: Constraints, raw: Raw
) -> list[Written]:
    writing, casing, verbatim = raw.conventions.target, raw.conventions.casing, constraints.verbatim
    texts = []
    for each in found:
        affiliations, words = affiliations_of(each), list(each.words)
        text = writing.write(words, affiliations, segment, casing, verbatim)
        for at, source in placeholders_in(words, affiliations, constraints.placeholders).items():
            words[at] = on_one_line(segment.tokens[source])
        tree = each.tree and replace(each.tree, words=tuple(words))
        texts.append(_as_written(replace(each, words=tuple(words), tree=tree), text))
    return _distinct(_recalled(texts, segment.text, [constraints.terms], raw))


def _recalled(found: list[Written], line: str, terms: Sequence[Fixed], raw: Raw) -> list[Written]:
    """What training saw comes first, unless it defies the glossary or the user's pattern.

    If the search has not found it too, it has no derivation, and the best one's score.
    """
    core, own = line.strip(), raw.cutter.own
    if not (text := raw.memory and raw.memory.recall(core)):
        return found
    wanted = [" ".join(words) for fixed in terms for words in fixed.values()]
    wanted += [match[0] for match in own.finditer(core)] if own else []
    if not all(words.casefold() in text.casefold() for words in wanted):
        return found
    best, text = found[0], line.replace(core, text, 1)
    if best.text != text:
        zeros = {name: (0.0,) * len(values) for name, values in best.features.items()}
        best = Written(tuple(text.split()), best.score, zeros)
    return [_as_written(best, text, remembered=True), *found]


def _as_written(found: Translation, text: str, remembered: bool = False) -> Written:
    return replace(Written(**vars(found)), _text=text, remembered=remembered)


def _distinct(found: list[Written]) -> list[Written]:
    """Of those that are written alike, the first."""
    written: dict[str, Written] = {}
    for each in found:
        written.setdefault(each.text, each)
    return list(written.values())


def is_remembered(translation: Translation) -> bool:
    return isinstance(translation, Written) and translation.remembered


def notice_remembered(count: int, total: int, name: str) -> None:
    if count:
        notice(
            f"{count:,} of {total:,} lines of {name} got a translation that training saw; "
            "--set raw.remember=false would search for them too"
        )


def keeps_all_asides(sentence: Prepared, translation: str) -> bool:
    """Whether the translation has all that was set aside from the sentence."""
    line = _text(sentence)
    wanted = Counter(line[a.start : a.end].strip(" \t") for a in find_asides(line))
    wanted |= Counter(t.text for each in segments_of(sentence) for t in each.tokens if t.stand_in)
    is_there = all(translation.count(text) >= count for text, count in wanted.items())
    return is_there and keeps_asides(line, translation)


def _text(sentence: Prepared) -> str:
    return _between_walls(sentence, [segment.text for segment in segments_of(sentence)])


def _between_walls(sentence: Prepared, texts: Sequence[str]) -> str:
    walls = sentence._layout.walls if sentence._layout else [""]
    return "".join(chain(*zip(walls, [*texts, ""], strict=True)))
