"""What a translation must hold: a glossary's terms, and its source's placeholders and names."""

from collections import Counter
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise

from treeway.corpus.sentence import Sentence
from treeway.formats.glossary import Words
from treeway.raw.tidying import placeholders_in
from treeway.search.source import Fixed, Request
from treeway.search.translation import Translation
from treeway.translation.joining import best_choices, joined, part_of

Search = Callable[[Request, int], list[Translation]]
"""Gives up to so many translations."""

_CANDIDATES = 100
"""So far down the list is a translation with sound placeholders looked for."""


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
        return not self.missing(translation) and len(self.parts(translation)) == 1

    def invents(self, translation: Translation) -> bool:
        """Whether it has a stand-in too many, which is left out when it is written."""
        count = translation.words.count
        return any(count(word) > self.wanted[word,] for word in self.stand_ins)

    def missing(self, translation: Translation) -> Counter[Words]:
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
            held = placeholders_in(
                translation.words, affiliations_of(translation), self.placeholders
            )
            places = sorted((i, at) for at, i in held.items() if i in self.ordered)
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


def enforced(
    constraints: Constraints, found: list[Translation], search: Search, n: int
) -> list[Translation]:
    """Up to `n` translations that meet the constraints. Those that were `found` have the terms.

    A fixed word matches no rule, so that "in Boston" would lose its "à". Hence each remedy is
    tried only once the best translation has failed, the mildest first.
    """
    sentence, invents = constraints.sentence, constraints.invents(found[0])
    if not constraints.spans and not invents:
        return found

    def is_sound(translation: Translation) -> bool:
        return constraints.are_met(translation) and not constraints.invents(translation)

    # Look further down the list.
    if invents or (constraints.placeholders and not is_sound(found[0])):
        listed = search((sentence, constraints.terms), max(n, _CANDIDATES))
        if any(map(is_sound, listed[:_CANDIDATES])):
            return list(filter(is_sound, listed))[:n]

    # Fix the spans that went missing, and then all of them.
    for spans in (constraints.missing(found[0]), constraints.wanted):
        if constraints.missing(found[0]):
            found = search((sentence, constraints.fixing(spans)), n)

    # Cut the sentence between placeholders that changed places.
    if len(parts := constraints.parts(found[0])) > 1:
        lists = [
            enforced(own, search((own.sentence, own.terms), n), search, n)
            for own in map(constraints.within, parts)
        ]
        return [joined(choice, parts) for choice in best_choices(lists, n)]
    return [found[0], *filter(constraints.are_met, found[1:])]


def affiliations_of(translation: Translation) -> list[int]:
    """For each word, the source word that it is linked to, or -1."""
    affiliations = [-1] * len(translation.words)
    for source, at in translation.links:
        affiliations[at] = source
    return affiliations


def _is_in(span: range, part: range) -> bool:
    return part.start <= span.start and span.stop <= part.stop
