"""What happens to a sentence before the search: tokens, case, a tree, and its constraints."""

import threading
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import accumulate, chain, pairwise
from typing import NamedTuple

from treeway.corpus.sentence import Sentence, line_of
from treeway.formats.localisation.entries import Languages
from treeway.host.parsers import Parser, parse
from treeway.raw.asides import CODE, STAND_INS, find_asides
from treeway.raw.conventions import Conventions
from treeway.raw.conventions_v1 import ConventionsV1
from treeway.raw.memory import Memory
from treeway.raw.segments import Cutter, Layout, Segment, Token
from treeway.translation.constraints import Constraints
from treeway.translation.glossary import Glossary, raw_glossary
from treeway.translation.joining import part_of, whole_of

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

    @property
    def languages(self) -> Languages | None:
        """Only a model that was trained with `raw` knows them."""
        if (conventions := self.conventions) is None:
            return None
        return Languages(conventions.casing.language, conventions.target.spacing.language)

    @cached_property
    def parser(self) -> Parser | None:
        return self.open_parser() if self.open_parser else None

    def words(self, sentence: Sentence) -> Prepared:
        """Tokenised and truecased, with what is not language set aside."""
        trees = (sentence.heads, sentence.tags, sentence.relations, sentence.phrases)
        if self.raw is None:
            return Prepared(sentence.words, *trees)
        conventions, cutter, _ = self.raw

        def prepared(layout: Layout) -> Prepared:
            words = [word for segment in layout.segments for word in _shown(segment, conventions)]
            return Prepared(tuple(words), *trees, layout)

        line, is_text = line_of(sentence), sentence.heads is None
        is_v1 = isinstance(conventions, ConventionsV1)
        labels = None if is_v1 else conventions.labels
        whole = prepared(cutter.cut(line, labels) if is_text else cutter.as_given(sentence.words))
        if not is_v1:
            return whole
        words = cutter.tokenise(" ".join(sentence.words)) if is_text else sentence.words
        plain = prepared(Layout.of_tokens([Token(word, " ") for word in words]))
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
            return tuple(chain(*map(_texts, segments_of(self.words(Sentence(term))))))

        return raw_glossary(glossary, tokens, self.raw.conventions)

    def constraints(self, sentence: Prepared, glossary: Glossary) -> list[Constraints]:
        """Those of each segment, which hold the segment as the search gets it."""
        if self.raw is None:
            return [Constraints(sentence, glossary.apply(sentence))] if sentence.words else []
        return [
            _constraints(part, segment, self.raw.conventions, glossary)
            for part, segment in zip(_parts(sentence), segments_of(sentence), strict=True)
        ]


def segments_of(sentence: Prepared) -> Sequence[Segment]:
    return sentence._layout.segments if sentence._layout else ()


def spans_of(segments: Sequence[Segment]) -> list[range]:
    ends = accumulate((len(segment.tokens) for segment in segments), initial=0)
    return [range(start, end) for start, end in pairwise(ends)]


def _texts(segment: Segment) -> list[str]:
    return [token.text for token in segment.tokens]


def _shown(segment: Segment, conventions: Conventions) -> Iterator[str]:
    words = conventions.casing.truecase(segment.words)
    for token, word in zip(segment.tokens, words, strict=True):
        yield on_one_line(token) if token.stand_in or token.text == "-" else word


def on_one_line(token: Token) -> str:
    """A placeholder as it is shown among words."""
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
    return [part_of(whole, span) for span in spans_of(segments)]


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
