"""Finds the path rules that match an input tree (Lin 2004, section 4, step 2)."""

from collections.abc import Sequence

import numpy as np

from treeway.corpus.arrays import Ids, Mask, Offsets
from treeway.grammar.path_code import RuleRows
from treeway.grammar.paths import ANY_WORD, TAG, Paths
from treeway.grammar.rules import COPY, KEEP_LEFT, KEEP_RIGHT
from treeway.grammar.table import RuleTable
from treeway.search.matches import NO_SWAPS, Matches
from treeway.search.source import Source


def match_paths(
    table: RuleTable, source: Source, limits: Sequence[int], *, deletions: bool = True
) -> Matches:
    """The best `limits[arcs]` rules for each path, in each of its wildcard forms.

    The last limit also serves all longer paths. Every word and every arc gets a rule of its own,
    if only one of last resort, so a translation always exists.
    """
    paths = Paths.of(source.text, max(table.max_size - 1, 1)).generalised()
    ids, found = table.find(paths.sources(), np.take(limits, paths.arcs, mode="clip"))
    paths = paths.take(np.repeat(np.arange(len(paths)), found))

    dependents = paths.first + paths.last - paths.top
    general = (paths.arcs == 1) & (paths.first_level >= TAG) & (paths.last_level >= TAG)
    by_tags = _among(dependents, general & (paths.first_level == TAG), len(source))
    keep = np.ones(len(ids), np.bool_)
    keep[general] = (paths.first_level[general] != ANY_WORD) | ~by_tags[dependents[general]]
    if not deletions:
        keep &= RuleRows(*table.rows(ids)[0]).shapes()[2] == 0
    unknown = np.flatnonzero(~_among(paths.top, keep & (paths.arcs == 0), len(source)))
    loose = np.flatnonzero(~_among(dependents, general, len(source)) & (source.heads >= 0))
    return _with_last_resorts(table, source, ids[keep], paths.take(keep), unknown, loose)


def _among(words: Ids, chosen: Mask, size: int) -> Mask:
    """For each word of the sentence, whether it is one of the chosen `words`."""
    return np.bincount(words[chosen], minlength=size) > 0


def _with_last_resorts(
    table: RuleTable, source: Source, ids: Offsets, paths: Paths, unknown: Offsets, loose: Offsets
) -> Matches:
    """Add a copy of each `unknown` word, and keep each `loose` dependent on its side."""
    heads = source.heads[loose]
    sides = np.where(loose < heads, table.last_resort(KEEP_LEFT), table.last_resort(KEEP_RIGHT))
    ids = np.concatenate([ids, np.full(len(unknown), table.last_resort(COPY)), sides])
    first = np.concatenate([paths.first, unknown, np.minimum(loose, heads)], dtype=np.int32)
    last = np.concatenate([paths.last, unknown, np.maximum(loose, heads)], dtype=np.int32)
    top = np.concatenate([paths.top, unknown, heads], dtype=np.int32)
    batch, scores = table.rows(ids)
    rows = RuleRows(*batch)
    output, origins = rows.outputs(source.heads, first, last, top)
    facts = np.vstack([first, last, top, rows.shapes()])
    return Matches.of(table, ids, batch, scores, facts, output, origins, NO_SWAPS)
