"""What happens to a sentence before the search and after it: tokens, case, a tree, and back."""

import threading
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import accumulate, chain, pairwise
from typing import NamedTuple

from treeway.corpus.sentence import Sentence, line_of
from treeway.host.parsers import Parser, parse
from treeway.progress import notice
from treeway.raw.asides import CODE, STAND_INS, find_asides, keeps_asides
from treeway.raw.conventions import Conventions
from treeway.raw.conventions_v1 import ConventionsV1
from treeway.raw.memory import Memory
from treeway.raw.segments import Cutter, Layout, Segment, Token
from treeway.raw.tidying import placeholders_in
from treeway.search.source import Fixed
from treeway.search.translation import Translation
from treeway.translation.constraints import Constraints, origins_of
from treeway.translation.glossary import Glossary, raw_glossary
from treeway.translation.joining import best_choices, joined, part_of, whole_of

_parsing = threading.Lock()
"""Parsers are plugins around other libraries, which threads cannot be trusted to share."""


@dataclass(frozen=True, slots=True)
class Prepared(Sentence):
    """A sentence in the model's own words, which must not be tokenised again.

    Its placeholders are as they were written; only the search sees their stand-ins.
    """

    _layout: Layout | None = field(default=None, repr=False, compare=False)
    _safer: "Prepared | None" = field(default=None, repr=False, compare=False)
    """For a model of format 1, which set nothing aside: the same with that done."""


@dataclass(frozen=True)
class Written(Translation):
    """A translation whose text is cased and detokenised."""

    _text: str = ""
    remembered: bool = False
    """Whether any of it is the translation of a line that training saw."""

    @property
    def text(self) -> str:
        return self._text


class Raw(NamedTuple):
    """The parts of a model that was trained with `--raw`."""

    conventions: Conventions
    cutter: Cutter
    memory: Memory | None = None


@dataclass(frozen=True, eq=False)
class Preprocessor:
    """With neither `raw` nor a parser, it changes nothing."""

    raw: Raw | None = None
    open_parser: Callable[[], Parser] | None = None
    """Called when plain text first arrives, so that trees translate without the parser's extra."""

    @classmethod
    def of(cls, raw: Raw | None, parser: Parser | None) -> "Preprocessor":
        return cls(raw, None if parser is None else lambda: parser)

    @property
    def conventions(self) -> Conventions | None:
        return self.raw.conventions if self.raw else None

    @cached_property
    def parser(self) -> Parser | None:
        return self.open_parser() if self.open_parser else None

    def words(self, sentence: Sentence) -> Prepared:
        trees = (sentence.heads, sentence.tags, sentence.relations, sentence.phrases)
        if self.raw is None:
            return Prepared(sentence.words, *trees)
        conventions, cutter, _ = self.raw

        def prepared(layout: Layout) -> Prepared:
            words = [word for segment in layout.segments for word in _shown(segment, conventions)]
            return Prepared(tuple(words), *trees, layout)

        line, is_text = line_of(sentence), sentence.heads is None
        is_old = isinstance(conventions, ConventionsV1)
        labels = None if is_old else conventions.labels
        whole = prepared(cutter.cut(line, labels) if is_text else cutter.as_given(sentence.words))
        if not is_old:
            return whole
        words = cutter.tokenise(" ".join(sentence.words)) if is_text else sentence.words
        plain = prepared(Segment.given([Token(word, " ") for word in words]))
        return replace(plain, _safer=whole) if find_asides(line, cutter.own) else plain

    def parsed(self, sentence: Prepared) -> Prepared:
        """One segment at a time, so that no tree depends on the sentences around it."""
        if sentence.heads is not None or not sentence.words or self.parser is None:
            return sentence
        with _parsing:
            tree = whole_of([parse(self.parser, [part])[0] for part in _parts(sentence)])
        return replace(
            sentence, heads=tree.heads, tags=tree.tags, relations=tree.relations, upos=tree.upos
        )

    def tokenised_terms(self, glossary: Glossary) -> Glossary:
        if self.raw is None:
            return glossary

        def tokens(term: Sequence[str]) -> tuple[str, ...]:
            return tuple(chain(*map(_texts, _segments(self.words(Sentence(term))))))

        return raw_glossary(glossary, tokens, self.raw.conventions)

    def constraints(self, sentence: Prepared, glossary: Glossary) -> list[Constraints]:
        """Those of each segment, which hold the segment as the search gets it."""
        if self.raw is None:
            return [Constraints(sentence, glossary.apply(sentence))] if sentence.words else []
        return [
            _constraints(part, segment, self.raw.conventions, glossary)
            for part, segment in zip(_parts(sentence), _segments(sentence), strict=True)
        ]

    def restored(
        self,
        sentence: Prepared,
        lists: Sequence[list[Translation]],
        constraints: Sequence[Constraints],
        n: int,
    ) -> list[Translation]:
        """From the translations of each segment, those of the whole text."""
        if self.raw is None or sentence._layout is None:
            return lists[0] if lists else [Translation(())]
        walls, segments = sentence._layout
        written = [
            _written(*each, self.raw) for each in zip(lists, segments, constraints, strict=True)
        ]
        found: list[Written] = []
        for choice in best_choices(written, n):
            text = _between_walls(sentence, [part.text for part in choice])
            whole = joined(choice, _spans(segments)) if choice else Translation(())
            remembered = any(map(is_remembered, choice))
            found.append(_as_written(whole, text, remembered))
        if len(segments) > 1 or (segments and any(map(str.strip, walls))):
            found = _recalled(
                found, _text(sentence), [each.terms for each in constraints], self.raw
            )
        return list(_distinct(found)[:n])


def is_remembered(translation: Translation) -> bool:
    return isinstance(translation, Written) and translation.remembered


def notice_remembered(count: int, total: int, name: str) -> None:
    if count:
        notice(
            f"{count:,} of {total:,} lines of {name} got a translation that training saw; "
            "--set raw.remember=false would search for them too"
        )


def is_whole(sentence: Prepared, translation: str) -> bool:
    """Whether the translation has all that was set aside from the sentence."""
    line = _text(sentence)
    wanted = Counter(line[a.start : a.end].strip(" \t") for a in find_asides(line))
    wanted |= Counter(t.text for each in _segments(sentence) for t in each.tokens if t.stand_in)
    is_there = all(translation.count(text) >= count for text, count in wanted.items())
    return is_there and keeps_asides(line, translation)


def _text(sentence: Prepared) -> str:
    return _between_walls(sentence, [segment.text for segment in _segments(sentence)])


def _between_walls(sentence: Prepared, texts: Sequence[str]) -> str:
    walls = sentence._layout.walls if sentence._layout else [""]
    return "".join(chain(*zip(walls, [*texts, ""], strict=True)))


def _segments(sentence: Prepared) -> Sequence[Segment]:
    return sentence._layout.segments if sentence._layout else ()


def _spans(segments: Sequence[Segment]) -> list[range]:
    ends = accumulate((len(segment.tokens) for segment in segments), initial=0)
    return [range(start, end) for start, end in pairwise(ends)]


def _texts(segment: Segment) -> list[str]:
    return [token.text for token in segment.tokens]


def _shown(segment: Segment, conventions: Conventions) -> Iterator[str]:
    words = conventions.casing.truecase(segment.words)
    for token, word in zip(segment.tokens, words, strict=True):
        yield _one_line(token) if token.stand_in or token.text == "-" else word


def _one_line(token: Token) -> str:
    return " ".join(token.text.split()) or str(token.stand_in)


def _parts(sentence: Prepared) -> list[Sentence]:
    """Each segment as the search gets it."""
    if sentence._layout is None:
        return [Sentence(sentence.words, sentence.heads, sentence.tags, sentence.relations)]
    segments = sentence._layout.segments
    spelt = [pair for each in segments for pair in zip(each.tokens, each.words, strict=True)]
    words = [
        word if token.stand_in or token.text == "-" else shown
        for (token, word), shown in zip(spelt, sentence.words, strict=True)
    ]
    whole = Sentence(words, sentence.heads, sentence.tags, sentence.relations, sentence.phrases)
    return [part_of(whole, span) for span in _spans(segments)]


def _constraints(
    part: Sentence, segment: Segment, conventions: Conventions, glossary: Glossary
) -> Constraints:
    """A term may cover a piece of code, but no other placeholder."""
    tokens = segment.tokens
    open_to_terms = [t.text if t.stand_in in (None, CODE) and not t.ordered else "" for t in tokens]
    terms = glossary.apply(Sentence(open_to_terms, part.heads))
    held = {at: t.stand_in for at, t in enumerate(tokens) if t.stand_in and at not in terms}
    ordered = {}
    for at in (at for at in held if tokens[at].ordered):
        cut = at + 1  # Closing quotes and commas stay with the placeholder.
        while cut < len(tokens) and not (tokens[cut].gap or tokens[cut].stand_in or cut in terms):
            cut += 1
        ordered[at] = cut
    spans = [*conventions.intact(part.words), *(range(at, at + 1) for at in held)]
    return Constraints(part, terms, spans, held, ordered, STAND_INS)


def _written(
    found: list[Translation], segment: Segment, constraints: Constraints, raw: Raw
) -> list[Written]:
    writing, casing, verbatim = raw.conventions.target, raw.conventions.casing, constraints.verbatim
    texts = []
    for each in found:
        origins, words = origins_of(each), list(each.words)
        text = writing.write(words, origins, segment, casing, verbatim)
        for at, origin in placeholders_in(words, origins, constraints.placeholders).items():
            words[at] = _one_line(segment.tokens[origin])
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
