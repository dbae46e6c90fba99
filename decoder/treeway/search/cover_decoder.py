"""The `lin2004` system: the most probable merger of rules that cover the tree (section 4)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from treeway.corpus.arrays import Doubles
from treeway.corpus.sentence import Sentence
from treeway.errors import TreewayError
from treeway.grammar.table import RuleTable
from treeway.search import merging
from treeway.search.cover import Candidate, minimum_cover
from treeway.search.matches import Matches, Source, find_matches
from treeway.search.translation import Translation


@dataclass(frozen=True)
class CoverSettings:
    """These are the options `cover.*`. With the three costs at 0, a rule costs -log P(T|S)."""

    rules: int = 2
    """How many of each source side's rules the cover chooses from."""
    wildcard_cost: float = 1.5
    """Added for each level of back-off: a wildcard rule is likelier only because it says less."""
    rarity_cost: float = 1.2
    """Added after dividing by the rule's count: rules seen once are often wrong links."""
    deletion_cost: float = 0.7
    """The share by which -log P(T|S) grows for each deleted word.

    Where a word has many translations, none at all is often the likeliest single one.
    """

    def __post_init__(self) -> None:
        if self.rules < 1 or min(self.wildcard_cost, self.rarity_cost, self.deletion_cost) < 0:
            raise TreewayError("cover.rules must be positive, and no cover.*_cost negative")

    def costs(self, matches: Matches) -> Doubles:
        surprise = -np.log(matches.score("direct"), dtype=np.float64)
        costs: Doubles = surprise * (1 + self.deletion_cost * matches.deletions)
        costs += self.wildcard_cost * matches.backoffs + self.rarity_cost / matches.score("count")
        return costs


@dataclass(frozen=True)
class CoverDecoder:
    table: RuleTable
    settings: CoverSettings

    def decode(self, sentence: Sentence, k: int, *, deletions: bool = True) -> list[Translation]:
        """There is one translation, whatever `k` is."""
        source = Source.of(sentence, self.table.symbols)
        sentence = source.sentence
        assert sentence.heads is not None
        matches = find_matches(self.table, source, [self.settings.rules], deletions=deletions)
        candidates = [
            Candidate(
                first,
                last,
                cost,
                merging.claims_of(rule, _path(sentence.heads, first, last, top), sentence),
            )
            for rule, first, last, top, cost in zip(
                matches,
                matches.first.tolist(),
                matches.last.tolist(),
                matches.top.tolist(),
                self.settings.costs(matches).tolist(),
                strict=True,
            )
        ]
        chosen = minimum_cover(sentence.heads, candidates, merging.required(sentence))
        assert chosen is not None, "single nodes and single wildcard arcs never conflict"
        claims = {
            key: label for number in chosen for key, label in candidates[number].claims.items()
        }
        score = -math.fsum(candidates[number].cost for number in chosen)
        return [Translation(tuple(merging.read_off(sentence, claims)), score, {"cover": (score,)})]


def _path(heads: Sequence[int], first: int, last: int, top: int) -> list[int]:
    words = [top]
    for word in (first, last):
        while word != top:
            words.append(word)
            word = heads[word]
    return sorted(words)
