"""Capitals: taking off those that say nothing about a word, and putting them on a translation."""

import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum
from itertools import pairwise
from typing import Self

from treeway.raw.asides import STAND_INS
from treeway.raw.scripts import capitalised, folded, lower, upper
from treeway.raw.segments import HYPHEN

Words = Sequence[str]

_SENTENCE_ENDS = frozenset(".!?։")
_INTRODUCERS = frozenset(':"“„«»‘([])–—')
_MINOR_WORDS = frozenset(
    """a about after against along among an and are around as at before behind between but by down
    during for from in into is near nor of off on onto or out over per than that the through to
    under up upon via vs. while with within without""".split()  # noqa: SIM905
)
"""What English headlines may leave in lower case. In other languages it is any short word."""
NOUNS_HAVE_CAPITALS = ("de", "lb")
_EVIDENCE = 3
"""So many training pairs, and two in three, overrule a default."""


class Shape(StrEnum):
    """How a sentence is cased."""

    LOWER = "lower"
    CAPITAL = "capital"
    TITLE = "title"
    UPPER = "upper"
    SENTENCE = "sentence"
    FRAGMENT = "fragment"
    """These start with a name, a sign or a letter without case. A full stop tells them apart."""


class Truecaser:
    """`forms` are the words as they were written, the most usual first.

    With `keywords`, a word in capitals within a sentence is a word of its own, as SELECT is.
    Without `quotes`, a capital after one stays: a translation may need it.
    """

    def __init__(
        self, forms: Sequence[str], language: str, keywords: bool = False, quotes: bool = True
    ) -> None:
        self.forms, self.language, self.keywords, self._quotes = forms, language, keywords, quotes
        self._known = frozenset(forms)
        self._usual = {lower(form, language): form for form in reversed(forms)}
        self._folded = {folded(form, language): form for form in reversed(forms)}
        self._caseless = not any(map(has_capital, forms))

    @classmethod
    def learn(
        cls, pairs: Iterable[tuple[Words, Words]], language: str, quotes: bool = True
    ) -> Self:
        """From sentences beside their translations.

        A word that only ever has a capital where its place explains one keeps it if translations
        repeat the word.
        """
        free: Counter[str] = Counter()  # As they are written where the place asks for no capital.
        forced: Counter[str] = Counter()  # With a capital that the place explains.
        repeated: Counter[str] = Counter()  # Translations that have the word, less those without.
        lines = 0
        for words, other in pairs:
            lines += 1
            explained = set(_explained_capitals(words, language))
            for position, word in enumerate(words):
                if has_capital(word):
                    repeated[word] += 1 if word in other else -1
                (forced if position in explained and has_capital(word) else free)[word] += 1
        seen = {lower(word, language) for word in free}
        others = [
            word if repeated[word] > 0 or _is_noun(word, n, language) else lower(word, language)
            for word, n in forced.most_common()
            if lower(word, language) not in seen
        ]
        keywords = sum(
            repeated[word] for word in free if _is_shouted(word) and lower(word, language) in free
        )
        forms = list(dict.fromkeys([*(word for word, _ in free.most_common()), *others]))
        return cls(forms, language, keywords >= max(_EVIDENCE, lines / 100), quotes)

    def knows(self, word: str) -> bool:
        return word in self._known

    def usual(self, word: str) -> str:
        found = self._usual.get(lower(word, self.language))
        if found is None and has_capital(word):
            found = self._folded.get(folded(word, self.language))
        return found or word

    def truecase(self, words: Words) -> tuple[str, ...]:
        """A capital inside an ordinary sentence is kept, since it may mark a name."""
        return tuple(word for part in sentences(words) for word in self._sentence(words[part]))

    def shape(self, written: Words) -> Shape:
        """Of one sentence."""
        if self._is_upper(written):
            return Shape.UPPER
        if self._is_headline(written):
            return Shape.TITLE
        first = next((word for word in written if any(map(str.isalnum, word))), " ")
        if first[0].islower() and not has_capital(first):
            return Shape.LOWER
        is_name = self.usual(first)[0].isupper() and self.knows(first)
        if first[0].isupper() and not _is_shouted(first) and not is_name:
            return Shape.CAPITAL
        return Shape.SENTENCE if written and written[-1] in ".!?。！？।؟" else Shape.FRAGMENT

    def _sentence(self, words: Words) -> Iterator[str]:
        throughout = self._caseless or self._is_upper(words) or self._is_headline(words)
        starts = set(sentence_starts(words))
        starts.update(at for at in introduced(words) if self._quotes or words[at - 1] == ":")
        for at, word in enumerate(words):
            if _is_shouted(word) and not throughout:
                undo = not self.keywords and (len(word) > 2 or not self.knows(word))
            elif has_capital(word):
                beside = words[at + 1 : at + 2] if len(word) == 1 and not self.keywords else ()
                undo = throughout or at in starts or any(map(_is_shouted, beside))
            else:
                undo = at in starts and not self.knows(word)
            yield self.usual(word) if undo else word

    def _is_upper(self, words: Words) -> bool:
        cased = _cased(words)
        if not (cased and all(word.isupper() for word in cased)):
            return False
        if self.keywords and (len(cased) == 1 or all(map(self.knows, cased))):
            return False
        return any(len(word) > 1 and self.usual(word) != word for word in cased)

    def _is_headline(self, words: Words) -> bool:
        """A common word after a name proves nothing: *John Brown*."""
        return _looks_like_headline(words, self.language) and any(
            word[0].isupper()
            and not _is_shouted(word)
            and not has_capital(self.usual(word))
            and not has_capital(self.usual(before))
            for before, word in pairwise(_cased(words))
        )


@dataclass(frozen=True)
class Capitals:
    """How the case of a translation follows from the shape of its source."""

    language: str
    first: Mapping[str, bool]
    """For each shape, whether the translation starts with a capital."""
    upper: bool = False
    title: bool = False
    """Whether capitals throughout, and those of a headline, are carried over."""

    @classmethod
    def learn(cls, examples: Iterable[tuple[Shape, Words]], casing: Truecaser) -> Self:
        """From the shape of each source and its translation as written."""
        votes: Counter[tuple[str, bool]] = Counter()
        for shape, words in examples:
            for at in sentence_starts(words)[:1]:
                if casing.usual(words[at])[0].islower():
                    votes[shape, words[at][0].isupper()] += 1
            if shape in (Shape.UPPER, Shape.TITLE):
                common = [word for word in _cased(words)[1:] if casing.usual(word).islower()]
                test = str.isupper if shape is Shape.UPPER else has_capital
                if long := [test(word) for word in common if len(word) > 3]:
                    votes[f"all {shape}", all(long)] += 1

        def voted(question: str, default: bool) -> bool:
            against = votes[question, not default]
            return default != (against >= max(_EVIDENCE, 2 * votes[question, default]))

        mostly = sum(votes[shape, True] - votes[shape, False] for shape in Shape) > 0
        defaults = {Shape.LOWER: False, Shape.SENTENCE: mostly, Shape.FRAGMENT: mostly}
        first = {shape.value: voted(shape, defaults.get(shape, True)) for shape in Shape}
        carried = (votes[each, True] > votes[each, False] for each in ("all upper", "all title"))
        return cls(casing.language, first, *carried)

    def cased(
        self, words: Words, origins: Sequence[int], source: Words, casing: Truecaser
    ) -> list[str]:
        """`origins` has, for each word, its position in the `source` as written, or -1."""
        shapes = [
            shape
            for part in sentences(source)
            for shape in [casing.shape(source[part])] * (part.stop - part.start)
        ]
        undone = [a != b for a, b in zip(source, casing.truecase(source), strict=True)]
        starts, written, origin = set(sentence_starts(words)), [], 0
        quoted = {at - 1 for at in introduced(source) if undone[at] and has_capital(source[at])}
        for at, word in enumerate(words):
            follows_mark = at > 0 and origins[at - 1] in quoted and _introduces(words[at - 1])
            origin = origins[at] if origins[at] >= 0 else origin
            shape = shapes[origin if at else 0]
            shouted = undone[origin] and _is_shouted(source[origin])
            titled = shape is Shape.TITLE and self.title and not _is_minor(word, self.language)
            if self.upper and (shape is Shape.UPPER or shouted):
                word = upper(word, self.language)
            elif titled or follows_mark or (at in starts and self.first[shape]):
                word = word if has_capital(word) else capitalised(word, self.language)
            written.append(word)
        return written


def has_capital(word: str) -> bool:
    return word != word.lower()


def sentence_starts(words: Words) -> list[int]:
    """The position of the line's first word, and of each word that follows a sentence's end."""
    starts: list[int] = []
    due = True
    for position, word in enumerate(words):
        if any(map(str.isalnum, word)):
            if due:
                starts.append(position)
            due = False
        elif word in _SENTENCE_ENDS:
            due = True
        elif starts and word not in "¿¡" and unicodedata.category(word[0]) not in ("Ps", "Pi"):
            due = False  # As in: "Why?" she asked.
    return starts


def sentences(words: Words) -> list[slice]:
    return [slice(*ends) for ends in pairwise([0, *sentence_starts(words)[1:], len(words)])]


def introduced(words: Words) -> list[int]:
    """Where a sentence may start: after a colon, a quote or a symbol, or a first placeholder."""
    found = [at for at, before in enumerate(words[:-1], 1) if _introduces(before)]
    return [1, *found] if len(words) > 1 and words[0] in STAND_INS else found


def _introduces(word: str) -> bool:
    return word in _INTRODUCERS or (
        word > "\u2000" and unicodedata.category(word[0]) in ("So", "Sm")
    )


def _explained_capitals(words: Words, language: str) -> Iterator[int]:
    """Where a capital says nothing about the word: at a start, and throughout a headline."""
    yield from sentence_starts(words)
    yield from (at for at in introduced(words) if not _is_shouted(words[at]))
    for part in sentences(words):
        if _looks_like_headline(words[part], language):
            yield from range(part.start, part.stop)


def _looks_like_headline(words: Words, language: str) -> bool:
    """At least two words have capitals, and all but one in six of those that are not minor."""
    cased = _cased([word for before, word in pairwise(["", *words]) if before != HYPHEN])
    if language in NOUNS_HAVE_CAPITALS:
        return len(cased) > 1 and all(map(str.isupper, cased))
    capitals = sum(word[0].isupper() for word in cased)
    plain = sum(word.islower() and not _is_minor(word, language) for word in cased)
    return capitals >= max(2, 5 * plain) and cased[0][0].isupper()


def _is_minor(word: str, language: str) -> bool:
    return word in _MINOR_WORDS or word in ("n't", "'s") if language == "en" else len(word) <= 3


def _cased(words: Words) -> list[str]:
    return [word for word in words if word[0].islower() or word[0].isupper()]


def _is_shouted(word: str) -> bool:
    return word.isupper() and sum(map(str.isalpha, word)) > 1


def _is_noun(word: str, count: int, language: str) -> bool:
    """In German, a word seen only at the start is taken for one, unless it is short and common."""
    return language in NOUNS_HAVE_CAPITALS and (len(word) > 4 or count == 1)
