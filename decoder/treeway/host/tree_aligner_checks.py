"""Holds what a tree aligner returns to the protocols in `tree_aligners.py`."""

from collections.abc import Iterable, Sequence
from reprlib import repr as short

from treeway.corpus.arrays import Indices
from treeway.corpus.links import Links
from treeway.errors import PluginError
from treeway.host.aligner_checks import link_lists
from treeway.host.tree_aligners import TreePair


def checked_parts(aligner: object, culprit: str) -> Sequence[str]:
    parts = getattr(aligner, "parts", ())
    if not isinstance(parts, list | tuple) or not all(isinstance(part, str) for part in parts):
        raise PluginError(f"{culprit}: `parts` must be a list of names, not {short(parts)}")
    return parts


def checked_node_links(
    linking: object, pairs: Sequence[TreePair], numbers: Indices, culprit: str
) -> Links:
    """The links, sorted and distinct. `numbers` has each pair's place in the user's files."""
    if not isinstance(linking, Iterable):
        raise PluginError(f"{culprit}: `align` must give links for each pair, not {short(linking)}")
    lists = list(link_lists(linking, numbers, culprit, lambda done: None))
    if len(lists) != len(pairs):
        raise PluginError(f"{culprit} gave links for {len(lists):,} of {len(pairs):,} pairs")
    for number, pair, links in zip(numbers, pairs, lists, strict=True):
        m, n = len(pair.source.phrases or ()), len(pair.target.phrases or ())
        for i, j in links:
            if not (0 <= i < m and 0 <= j < n):
                raise PluginError(
                    f"{culprit} gave the link {i}-{j} in pair {number + 1}, which has {m} source "
                    f"and {n} target nodes; nodes count from 0"
                )
    return Links.from_lists(lists)
