"""Terms whose translation is given."""

from collections.abc import Callable, Mapping, Sequence

from treeway.corpus.sentence import Sentence
from treeway.search.source import Fixed

Words = tuple[str, ...]


class Glossary:
    """Words that match none of the `terms` may match one of the `loose` ones, once folded."""

    def __init__(
        self,
        terms: Mapping[Words, Words],
        loose: Mapping[Words, Words] | None = None,
        fold: Callable[[str], str] = str,
    ) -> None:
        self.terms, self._loose, self._fold = terms, loose or {}, fold
        self._lengths = sorted({len(term) for term in (*terms, *self._loose)}, reverse=True)

    def apply(self, sentence: Sentence) -> Fixed:
        """The head of each term gets the whole translation, and its other words get none.

        Of two terms that overlap, the longer is taken, or else the earlier.
        """
        words, heads = tuple(sentence.words), sentence.heads
        folded = tuple(map(self._fold, words)) if self._loose else ()
        fixed: dict[int, Sequence[str]] = {}
        for length in self._lengths:
            for start in range(len(words) - length + 1):
                span, cut = range(start, start + length), slice(start, start + length)
                translation = self.terms.get(words[cut]) or self._loose.get(folded[cut])
                if translation and not any(word in fixed for word in span):
                    head = next(word for word in span if not heads or heads[word] not in span)
                    fixed |= {word: translation if word == head else () for word in span}
        return fixed
