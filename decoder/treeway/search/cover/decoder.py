"""The `lin2004` system: the most probable merger of rules that cover the tree (section 4)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import ClassVar, Literal, cast

import numpy as np

from treeway.corpus.arrays import Doubles
from treeway.errors import TreewayError
from treeway.grammar.rules import PathRule
from treeway.grammar.symbols import Symbols
from treeway.grammar.table import RuleTable
from treeway.search.cover import target_tree
from treeway.search.cover.ordering import LearntOrder
from treeway.search.cover.tree_dp import Candidate, minimum_cover
from treeway.search.matches import Matches, match_paths
from treeway.search.source import Request, Source
from treeway.search.translation import Describe, Step, Translation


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
    order: Literal["paper", "learnt"] = "paper"
    """What orders siblings that no rule holds together: section 4.2, or the training corpus."""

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
    learnt: LearntOrder | None = None
    needs_trees: ClassVar[bool] = True

    def __post_init__(self) -> None:
        if self.settings.order == "learnt" and self.learnt is None:
            raise TreewayError(
                "cover.order=learnt needs the order that training stores, which rule tables and "
                "models of format version 1 lack; train the model again, or leave the option out"
            )

    @property
    def symbols(self) -> Symbols:
        return self.table.symbols

    def decode_each(
        self,
        requests: Sequence[Request],
        k: int,
        *,
        deletions: bool = True,
        describe: Describe | None = None,
        linked: bool = False,
    ) -> list[list[Translation]]:
        """One translation for each, whatever `k` is. With `describe`, it is `linked`."""
        sources = (Source.of(sentence, self.table.symbols, fixed) for sentence, fixed in requests)
        return [[self._translate(source, deletions, describe, linked)] for source in sources]

    def _translate(
        self, source: Source, deletions: bool, describe: Describe | None, linked: bool
    ) -> Translation:
        sentence = source.sentence
        matches = match_paths(self.table, source, [self.settings.rules], deletions=deletions)
        cover = self._cover(source, matches)
        claims = {key: label for path in cover.values() for key, label in path.claims.items()}
        score = -math.fsum(path.cost for path in cover.values())

        learnt = self.learnt if self.settings.order == "learnt" else None
        keys = target_tree.in_order(sentence, claims, learnt)
        found = Translation(target_tree.read_off(keys, claims), score, {"cover": (score,)})
        if describe is None and not linked:
            return found
        writers = target_tree.writers_of(keys, claims)
        links = tuple(sorted((word, place) for place, (_, word) in enumerate(writers)))
        if describe is None:
            return replace(found, links=links)

        steps = []
        for match, path in cover.items():
            text, words = describe(matches[match]), matches.positions(match, source.heads)
            target = tuple(place for place, key in enumerate(writers) if key in path.claims)
            steps.append(Step("path", text, words, target, {"cover": (-path.cost,)}, -path.cost))
        tree = target_tree.dependency_tree(sentence, keys, claims)
        return replace(found, links=links, steps=tuple(steps), tree=tree)

    def _cover(self, source: Source, matches: Matches) -> dict[int, Candidate]:
        """The paths of the cheapest cover, by the numbers of their matches."""
        heads = source.sentence.heads
        assert heads is not None
        candidates = []
        for match, cost in enumerate(self.settings.costs(matches).tolist()):
            rule, words = cast(PathRule, matches[match]), matches.positions(match, heads)
            claims = target_tree.claims_of(rule, words, source.copy_of)
            ends = int(matches.first[match]), int(matches.last[match])
            candidates.append(Candidate(*ends, cost, claims))
        chosen = minimum_cover(heads, candidates, target_tree.required(source.sentence))
        assert chosen is not None, "single nodes and single wildcard arcs never conflict"
        return {match: candidates[match] for match in chosen}
