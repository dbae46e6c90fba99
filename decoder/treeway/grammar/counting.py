"""Counts rules shard by shard, then merges and scores them one range of hashes at a time.

Only one shard, or one range of all shards, is ever in memory. Rules are told apart by 64-bit
hashes: among 50 million, the chance that any two are confused is below 1 in 10,000.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple, Self

import numpy as np

from treeway.corpus.arrays import Floats, Hashes, Indices, Offsets, Ragged
from treeway.errors import TreewayError
from treeway.grammar.kinds import RuleKind
from treeway.grammar.lexicon import Lexicon
from treeway.grammar.symbols import RuleBatch

_ODD = np.uint64(0x9E3779B97F4A7C15)


@dataclass(frozen=True)
class RuleSettings:
    """How counts become a table. These are the options `rules.*`."""

    smoothing: float = 1.0
    """M in P(T|S) = c(T, S) / (c(S) + M) (Lin 2004, section 3.4)."""
    limit: int = 20
    """Rules kept for one source side. A single word keeps five times as many."""
    rare_arcs: int = 1
    """A path that was seen only once is kept if it has no wildcard and at most this many arcs."""
    rare_words: int = 4
    """Likewise for a phrase or a tree: it must have no site, and at most this many words."""

    def __post_init__(self) -> None:
        if self.smoothing < 0 or self.limit < 1 or min(self.rare_arcs, self.rare_words) < 0:
            raise TreewayError("rules.limit must be positive, and the other rules.* not negative")


class Counts(NamedTuple):
    """Distinct rules with their counts, sorted by the hash of their source.

    A rule is listed once for each set of links that it was seen with; `variants` tells them apart.
    """

    sources: Ragged
    targets: Ragged
    source_hashes: Hashes
    target_hashes: Hashes
    variants: Hashes
    seen: Offsets

    @classmethod
    def of(cls, kind: RuleKind, batch: RuleBatch) -> "Counts":
        ones, variants = np.ones(len(batch.sources), np.int64), batch.targets.hashes()
        counts = cls(*batch, batch.sources.hashes(), variants, variants, ones).summed()
        return counts._replace(target_hashes=kind.identities(counts.targets).hashes())

    @classmethod
    def merge(cls, parts: Sequence[Self]) -> "Counts":
        sources, targets, *columns = zip(*parts, strict=True)
        joined = map(np.concatenate, columns)
        return cls(Ragged.concatenate(sources), Ragged.concatenate(targets), *joined).summed()

    def summed(self) -> "Counts":
        keys = self.source_hashes * _ODD + self.variants
        return self._summed(keys, np.argsort(keys))

    def with_commonest_links(self) -> "Counts":
        """Each rule once, with the count of all its variants."""
        if np.array_equal(self.variants, self.target_hashes):
            return self
        keys = self.source_hashes * _ODD + self.target_hashes
        return self._summed(keys, np.lexsort((self.variants, -self.seen, keys)))

    def _summed(self, keys: Hashes, order: Offsets) -> "Counts":
        """Of the rules that share a key, the first in `order` takes all their counts."""
        firsts = _run_starts(keys[order])
        rules, seen = order[firsts], np.add.reduceat(self.seen[order], firsts)
        by_source = np.argsort(self.source_hashes[rules])
        return self.take(rules[by_source])._replace(seen=seen[by_source])

    def take(self, rules: Indices) -> "Counts":
        hashes = self.source_hashes[rules], self.target_hashes[rules], self.variants[rules]
        return Counts(self.sources.take(rules), self.targets.take(rules), *hashes, self.seen[rules])

    def save(self, folder: Path) -> None:
        folder.mkdir()
        sides = (self.sources, self.targets)
        arrays = [array for side in sides for array in (side.values, side.offsets)]
        for number, array in enumerate([*arrays, *self[2:]]):
            np.save(folder / f"{number}.npy", array)

    @classmethod
    def load(cls, folder: Path) -> Self:
        """Mapped, so only what is used is read."""
        arrays = [np.asarray(np.load(folder / f"{n}.npy", mmap_mode="r")) for n in range(8)]
        return cls(Ragged(*arrays[:2]), Ragged(*arrays[2:4]), *arrays[4:])

    def part(self, number: int, parts: int) -> "Counts":
        """The rules whose source falls in one of `parts` equal ranges of hashes."""
        bounds = np.array([part * 2**64 // parts for part in range(1, parts)], np.uint64)
        cuts = [0, *np.searchsorted(self.source_hashes, bounds), len(self.seen)]
        return self.take(np.arange(cuts[number], cuts[number + 1]))


class Scored(NamedTuple):
    """The rules that one range of hashes keeps, with all their scores but P(S|T)."""

    batch: RuleBatch
    scores: Floats
    sources: int
    """Distinct source sides of words alone that have a translation, before any were dropped."""


def score(kind: RuleKind, counts: Counts, lexicon: Lexicon, settings: RuleSettings) -> Scored:
    """Score and prune rules. `counts` must hold all the rules of each source that it has."""
    counts = counts.with_commonest_links()
    firsts = _run_starts(counts.source_hashes)
    totals = np.add.reduceat(counts.seen, firsts)
    source_of = np.repeat(np.arange(len(firsts)), np.diff(firsts, append=len(counts.seen)))
    sizes, lexical = kind.sizes(counts.sources.take(firsts))
    rare_size = settings.rare_arcs + 1 if kind is RuleKind.PATH else settings.rare_words

    translated = counts.targets.lengths > 0
    found = np.count_nonzero(lexical & np.logical_or.reduceat(translated, firsts))
    wanted = (totals > 1) | (lexical & (sizes <= rare_size))
    rules = np.flatnonzero(translated & wanted[source_of])
    rules = rules[np.lexsort((counts.target_hashes[rules], -counts.seen[rules], source_of[rules]))]
    sources = source_of[rules]
    places = np.arange(len(rules)) - np.searchsorted(sources, sources)
    rules = rules[places < np.where(sizes[sources] == 1, 5, 1) * settings.limit]

    kept = counts.take(rules)
    direct = kept.seen / (totals[source_of[rules]] + settings.smoothing)
    weights = lexicon.weights(*kind.words(kept.sources, kept.targets))
    scores = np.column_stack([direct, np.zeros(len(rules)), weights, kept.seen])
    return Scored(RuleBatch(kept.sources, kept.targets), scores.astype(np.float32), int(found))


def target_totals(hashes: Hashes, shards: Sequence[Path]) -> Floats:
    """c(T) for each hash of a target side: its count with any source, dropped rules included."""
    wanted, target_of = np.unique(hashes, return_inverse=True)
    totals = np.zeros(len(wanted) + 1)
    for counts in map(Counts.load, shards):
        order = np.argsort(counts.target_hashes)
        hashes = counts.target_hashes[order]
        places = np.searchsorted(wanted, hashes)
        found = np.append(wanted, np.uint64(0))[places] == hashes
        totals += np.bincount(places[found], counts.seen[order[found]], len(totals))
    return totals[target_of].astype(np.float32)


def _run_starts(values: Hashes) -> Offsets:
    """Where each run of equal values begins."""
    begins = np.ones(len(values), np.bool_)
    begins[1:] = values[1:] != values[:-1]
    return np.flatnonzero(begins)
