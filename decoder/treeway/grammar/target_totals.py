"""c(T), the count of a target side with any source, dropped rules included.

Rules are in parts by their source, so the parts must ask each other. Each spills its counts and
its questions by the hash of the target, and the answers are spilled by the part that asked.
"""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from treeway.corpus.arrays import Hashes, Offsets
from treeway.grammar.counts import run_starts
from treeway.parallel.spill import Spill, gather

_RULE_BITS = 32


def spill_sightings(targets: Hashes, seen: Offsets, folder: Path) -> Spill:
    hashes, sums = _summed(targets, seen)
    return Spill.of(folder, keys=hashes, seen=sums)


def spill_questions(part: int, targets: Hashes, folder: Path) -> Spill:
    """`targets` has a hash for each rule that the part keeps."""
    return Spill.sorted(folder, targets, askers=(part << _RULE_BITS) + np.arange(len(targets)))


def answer(
    sightings: Sequence[Spill], questions: Sequence[Spill], hashes: range, folder: Path
) -> Spill:
    known, totals = _summed(*gather(sightings, hashes).values())
    wanted, askers = gather(questions, hashes).values()
    return Spill.sorted(folder, askers, totals=totals[np.searchsorted(known, wanted)])


def totals_for(part: int, answers: Sequence[Spill]) -> Offsets:
    """In the order of the part's questions."""
    first = part << _RULE_BITS
    askers, answered = gather(answers, range(first, first + (1 << _RULE_BITS))).values()
    totals = np.empty_like(answered)
    totals[askers - first] = answered
    return totals


def _summed(hashes: Hashes, seen: Offsets) -> tuple[Hashes, Offsets]:
    order = np.argsort(hashes)
    firsts = run_starts(hashes[order])
    return hashes[order[firsts]], np.add.reduceat(seen[order], firsts)
