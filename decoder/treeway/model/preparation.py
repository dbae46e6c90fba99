"""What happens to a sentence before the search and after it: tokens, case and a tree."""

from collections import Counter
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

Decode = Callable[[Fixed], list[Translation]]
"""Translates one sentence, with the given words fixed."""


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
        positions = self.conventions.intact(sentence.words)
        intact = {at: sentence.words[at] for at in positions if at not in fixed}
        verbatim = {*intact.values(), *(word for words in fixed.values() for word in words)}
        write = self.conventions.target.write
        found: dict[str, Translation] = {}  # Words that differ in case alone may be written alike.
        for each in _keeping(intact, fixed, decode):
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


def _keeping(intact: dict[int, str], fixed: Fixed, decode: Decode) -> list[Translation]:
    """Translations that repeat the `intact` words.

    A fixed word matches no rule, so that *in Boston* would lose its *à*. Hence a word is fixed only
    once the best translation has been seen to drop or change it.
    """

    def lost(translation: Translation) -> Counter[str]:
        return Counter(intact.values()) - Counter(translation.words)

    best, *others = decode(fixed)
    for culprits in (lost(best), set(intact.values())):
        if lost(best):
            copies = {at: (word,) for at, word in intact.items() if word in culprits}
            best, *others = decode({**fixed, **copies})
    return [best, *(each for each in others if not lost(each))]
