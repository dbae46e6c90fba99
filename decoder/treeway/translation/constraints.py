"""What a translation must hold: a glossary's terms, and its source's numbers and names."""

from collections import Counter
from collections.abc import Collection, Sequence

from treeway.corpus.sentence import Sentence
from treeway.search.glossary import Words
from treeway.search.source import Fixed
from treeway.search.translation import Translation


class Constraints:
    """`terms` are fixed from the start. The words of each span must stand together, unchanged."""

    def __init__(self, sentence: Sentence, terms: Fixed, spans: Sequence[range] = ()) -> None:
        self.terms = terms
        self._heads = sentence.heads
        free = (span for span in spans if terms.keys().isdisjoint(span))
        self._copies = {span: tuple(sentence.words[span.start : span.stop]) for span in free}
        self.wanted = Counter(self._copies.values())

    @property
    def verbatim(self) -> set[str]:
        """The words whose spelling must not change."""
        return set().union(*self.wanted, *self.terms.values())

    def spoilt(self, translation: Translation) -> Counter[Words]:
        """What is wanted, and missing."""
        words, sizes = translation.words, set(map(len, self.wanted))
        runs = (words[at : at + size] for size in sizes for at in range(len(words) - size + 1))
        return self.wanted - Counter(runs)

    def fixing(self, chosen: Collection[Words]) -> Fixed:
        """The terms and the chosen spans, each of which is written at its head."""
        fixed = dict(self.terms)
        for span, words in self._copies.items():
            if words in chosen:
                head = next(at for at in span if not self._heads or self._heads[at] not in span)
                fixed |= {at: words if at == head else () for at in span}
        return fixed
