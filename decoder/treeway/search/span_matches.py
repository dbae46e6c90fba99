"""Finds the phrase and tree rules that match a sentence."""

from typing import NamedTuple

import numpy as np

from treeway.corpus.arrays import Ids, Ragged
from treeway.grammar import span_code
from treeway.grammar.fragments import Fragments
from treeway.grammar.kinds import RuleKind
from treeway.grammar.table import RuleTable
from treeway.search.matches import Matches
from treeway.search.source import Source
from treeway.search.span_templates import templates


class SpanMatches(NamedTuple):
    """The matches of one table, with what the forest needs to apply each."""

    matches: Matches
    sites: Ids
    """The span of each site."""
    targets: Ragged
    """Word ids, and -1 - k for site k."""
    origins: Ids
    """For each of `targets.values`, its source word or -1."""
    labels: Ids
    """The target label of the root, and those that the sites ask for; -1 for none."""


def match_spans(table: RuleTable, source: Source, limit: int) -> SpanMatches:
    """The best `limit` rules for each fragment of the sentence.

    A rule whose sites have target labels matches a second time, for any labels.
    """
    if table.kind is RuleKind.PHRASE:
        fragments = Fragments.phrases(source.text, table.max_size)
    else:
        fragments = Fragments.elementary_trees(source.text, source.binary_trees, *table.tree_limits)
    ids, found = table.find(fragments.sources(), limit)
    where = np.repeat(np.arange(len(fragments)), found)
    batch, scores = table.rows(ids)
    strict = len(ids)
    if table.kind is RuleKind.TREE and len(again := span_code.with_site_labels(batch.targets)):
        ids, where = np.append(ids, ids[again]), np.append(where, where[again])
        batch, scores = table.rows(ids)
    placed = fragments.take(where)
    targets, origins, labels, facts, output, word_origins, swaps = templates(
        batch.targets, placed.spans, placed.sites, strict
    )
    matches = Matches.of(table, ids, batch, scores, facts, output, word_origins, swaps)
    return SpanMatches(matches, placed.sites, targets, origins, labels)
