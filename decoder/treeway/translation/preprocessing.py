"""What happens to a sentence before the search and after it: tokens, case and a tree."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

from treeway.corpus.sentence import Sentence
from treeway.host.parsers import Parser, parse
from treeway.raw.conventions import Conventions, tokenised
from treeway.search.glossary import Glossary
from treeway.search.source import Fixed
from treeway.search.translation import Translation
from treeway.translation.constraints import Decode, keeping


@dataclass(frozen=True, slots=True)
class Prepared(Sentence):
    """A sentence in the model's own words, which must not be tokenised again."""

    _written: Sequence[str] = field(default=(), repr=False)
    """The same tokens before truecasing."""


@dataclass(frozen=True)
class Written(Translation):
    """A translation whose text is cased and detokenised."""

    _text: str = ""

    @property
    def text(self) -> str:
        return self._text


@dataclass(frozen=True, eq=False)
class Preparation:
    """With neither conventions nor a parser, it changes nothing."""

    conventions: Conventions | None = None
    open_parser: Callable[[], Parser] | None = None
    """Called when plain text first arrives, so that trees translate without the parser's extra."""

    @classmethod
    def of(cls, conventions: Conventions | None, parser: Parser | None) -> Self:
        return cls(conventions, None if parser is None else lambda: parser)

    @cached_property
    def parser(self) -> Parser | None:
        return self.open_parser() if self.open_parser else None

    def words(self, sentence: Sentence) -> Prepared:
        words = sentence.words
        if self.conventions:
            sentence = tokenised(sentence, self.conventions.source.language)
            words = self.conventions.source.casing.truecase(sentence.words)
        trees = (sentence.heads, sentence.tags, sentence.relations, sentence.phrases)
        return Prepared(words, *trees, sentence.words)

    def parsed(self, sentence: Prepared) -> Prepared:
        """One at a time, so that no tree depends on the sentences around it."""
        if sentence.heads is not None or not sentence.words or self.parser is None:
            return sentence
        (tree,) = parse(self.parser, [Sentence(sentence.words)])
        return replace(sentence, heads=tree.heads, tags=tree.tags, relations=tree.relations)

    def tokenised_terms(self, glossary: Glossary) -> Glossary:
        """The translations of terms are left whole, which keeps their spelling."""
        terms = glossary.terms.items()
        return Glossary({tuple(self.words(Sentence(term))._written): to for term, to in terms})

    def translate(
        self, sentence: Prepared, glossary: Glossary, decode: Decode
    ) -> list[Translation]:
        if self.conventions is None:
            return decode(glossary.apply(sentence))
        fixed = _terms(sentence, glossary)
        spans = self.conventions.intact(sentence.words)
        spans = [span for span in spans if fixed.keys().isdisjoint(span)]
        verbatim = {sentence.words[position] for span in spans for position in span}
        verbatim.update(*fixed.values())
        write = self.conventions.target.write
        found: dict[str, Translation] = {}  # Words that differ in case alone may be written alike.
        for each in keeping(sentence, spans, fixed, decode):
            text = write(each.words, verbatim)
            found.setdefault(text, Written(**vars(each), _text=text))
        return list(found.values())


def _terms(sentence: Prepared, glossary: Glossary) -> Fixed:
    """A term matches the words as they were written, or else as they were truecased."""
    matched = glossary.apply(Sentence(sentence._written))
    words = list(sentence.words)
    for position in matched:
        words[position] = sentence._written[position]
    return glossary.apply(Sentence(words, sentence.heads))
