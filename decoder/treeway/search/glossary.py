"""Terms whose translation is given."""

from collections.abc import Mapping, Sequence

from treeway.corpus.sentence import Sentence
from treeway.search.source import Fixed

Words = tuple[str, ...]


class Glossary:
    def __init__(self, terms: Mapping[Words, Words]) -> None:
        self.terms = terms
        self._lengths = sorted({len(term) for term in terms}, reverse=True)

    def apply(self, sentence: Sentence) -> Fixed:
        """The head of each term gets the whole translation, and its other words get none.

        Of two terms that overlap, the longer is taken, or else the earlier.
        """
        words, heads = tuple(sentence.words), sentence.heads
        fixed: dict[int, Sequence[str]] = {}
        for length in self._lengths:
            for start in range(len(words) - length + 1):
                span = range(start, start + length)
                translation = self.terms.get(words[start : span.stop])
                if translation and not any(word in fixed for word in span):
                    head = next(word for word in span if not heads or heads[word] not in span)
                    fixed |= {word: translation if word == head else () for word in span}
        return fixed
