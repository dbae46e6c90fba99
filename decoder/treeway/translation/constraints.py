"""What a translation must hold: a glossary's terms, and its source's placeholders and names."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise

from treeway.corpus.sentence import Sentence
from treeway.formats.glossary import Words
from treeway.raw.tidying import placeholders_in
from treeway.search.source import Fixed
from treeway.search.translation import Translation
from treeway.translation.joining import part_of


@dataclass(frozen=True)
class Constraints:
    """`terms` are fixed from the start. The words of each span must stand together, unchanged."""

    sentence: Sentence
    terms: Fixed
    spans: Sequence[range] = ()
    placeholders: Mapping[int, str] = field(default_factory=dict)
    """The stand-ins, by position. Each is one of the spans too."""
    ordered: Mapping[int, int] = field(default_factory=dict)
    """Those that keep their order, each with the first place after it where a cut can fall."""
    stand_ins: Collection[str] = ()
    """The words that mean nothing unless they stand for a placeholder."""

    @cached_property
    def wanted(self) -> Counter[Words]:
        return Counter(self._copies.values())

    @property
    def verbatim(self) -> set[str]:
        """The words whose spelling must not change."""
        copies = set[str]().union(*self.wanted) - {*self.placeholders.values()}
        return copies.union(*self.terms.values())

    def are_met(self, translation: Translation) -> bool:
        return not self.spoilt(translation) and len(self.parts(translation)) == 1

    def invents(self, translation: Translation) -> bool:
        """Whether it has a stand-in too many, which is left out when it is written."""
        count = translation.words.count
        return any(count(word) > self.wanted[word,] for word in self.stand_ins)

    def spoilt(self, translation: Translation) -> Counter[Words]:
        """What is wanted, and missing."""
        words, sizes = translation.words, set(map(len, self.wanted))
        runs = (words[at : at + size] for size in sizes for at in range(len(words) - size + 1))
        return self.wanted - Counter(runs)

    def fixing(self, chosen: Collection[Words]) -> Fixed:
        """The terms and the chosen spans, each of which is written at its head."""
        fixed, heads = dict(self.terms), self.sentence.heads
        for span, words in self._copies.items():
            if words in chosen:
                head = next(at for at in span if not heads or heads[at] not in span)
                fixed |= {at: words if at == head else () for at in span}
        return fixed

    def parts(self, translation: Translation) -> list[range]:
        """The sentence, cut between any two ordered placeholders that have changed places."""
        cuts = []
        if len(self.ordered) > 1:
            held = placeholders_in(translation.words, origins_of(translation), self.placeholders)
            places = sorted((origin, at) for at, origin in held.items() if origin in self.ordered)
            cuts = [self.ordered[i] for (i, at), (_, later) in pairwise(places) if later < at]
        return [range(*ends) for ends in pairwise([0, *cuts, len(self.sentence)])]

    def within(self, part: range) -> "Constraints":
        first = part.start
        return Constraints(
            part_of(self.sentence, part),
            {at - first: words for at, words in self.terms.items() if at in part},
            [range(s.start - first, s.stop - first) for s in self.spans if _is_in(s, part)],
            {at - first: word for at, word in self.placeholders.items() if at in part},
            {at - first: cut - first for at, cut in self.ordered.items() if at in part},
            self.stand_ins,
        )

    @cached_property
    def _copies(self) -> dict[range, Words]:
        free = (span for span in self.spans if self.terms.keys().isdisjoint(span))
        return {span: tuple(self.sentence.words[span.start : span.stop]) for span in free}


def origins_of(translation: Translation) -> list[int]:
    """For each word, the source word that it is linked to, or -1."""
    origins = [-1] * len(translation.words)
    for origin, at in translation.links:
        origins[at] = origin
    return origins


def _is_in(span: range, part: range) -> bool:
    return part.start <= span.start and span.stop <= part.stop
