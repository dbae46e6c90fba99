"""What happens to a sentence before the search and after it: tokens, case and a tree."""

import threading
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
from treeway.translation.constraints import Constraints

_parsing = threading.Lock()
"""Parsers are plugins around other libraries, which threads cannot be trusted to share."""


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
class Preprocessor:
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
        with _parsing:
            (tree,) = parse(self.parser, [Sentence(sentence.words)])
        return replace(
            sentence, heads=tree.heads, tags=tree.tags, relations=tree.relations, upos=tree.upos
        )

    def tokenised_terms(self, glossary: Glossary) -> Glossary:
        """The translations of terms are left whole, which keeps their spelling."""
        terms = glossary.terms.items()
        return Glossary({tuple(self.words(Sentence(term))._written): to for term, to in terms})

    def constraints(self, sentence: Prepared, glossary: Glossary) -> Constraints:
        if self.conventions is None:
            return Constraints(sentence, glossary.apply(sentence))
        spans = self.conventions.intact(sentence.words)
        return Constraints(sentence, _terms(sentence, glossary), spans)

    def restored(self, found: list[Translation], constraints: Constraints) -> list[Translation]:
        """Cased and detokenised. Of those that are then written alike, the best is kept."""
        if self.conventions is None:
            return found
        written: dict[str, Translation] = {}
        verbatim = constraints.verbatim
        for each in found:
            text = self.conventions.target.write(each.words, verbatim)
            written.setdefault(text, Written(**vars(each), _text=text))
        return list(written.values())


def _terms(sentence: Prepared, glossary: Glossary) -> Fixed:
    """A term matches the words as they were written, or else as they were truecased."""
    matched = glossary.apply(Sentence(sentence._written))
    words = list(sentence.words)
    for position in matched:
        words[position] = sentence._written[position]
    return glossary.apply(Sentence(words, sentence.heads))
