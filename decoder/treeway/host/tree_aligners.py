"""What a tree aligner must do. Inheriting from these protocols is optional.

A tree aligner's options are the typed keyword arguments of its constructor; one named `seed` gets
the run's seed. It only ever sees pairs with 1 to 200 words and at most 1,000 nodes on each side.

A node is named by its number in the sentence's `phrases`: the words from 0, then the phrases, each
after all that it contains. `align` gets some of the pairs at a time, perhaps in another process,
and gives for each its links as (source node, target node).
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from reprlib import repr as short
from typing import Protocol

from treeway.corpus.arrays import Arrays, Floats, Indices
from treeway.corpus.links import Link, Links
from treeway.corpus.sentence import Sentence
from treeway.errors import PluginError
from treeway.host.aligners import Linking, link_lists


@dataclass(frozen=True, eq=False, kw_only=True)
class TreePair:
    """Two sentences with `phrases`, and what is known of their words.

    Each matrix has a row for each source word and a column for each target word. `posteriors` has
    the probability of each word link; where only the links are known, 1 for them and 0 elsewhere.
    `direct` is P(target word | source word) and `inverse` is P(source word | target word); these
    two have a last row and a last column for NULL.
    """

    source: Sentence
    target: Sentence
    word_links: Sequence[Link]
    posteriors: Floats
    direct: Floats
    inverse: Floats


class TreeAligner(Protocol):
    """A tree aligner that learns nothing."""

    name: str

    def align(self, pairs: Sequence[TreePair], /) -> Linking:
        """Link the nodes of each pair."""


class LearningTreeAligner(Protocol):
    """A tree aligner whose state the host saves and loads."""

    name: str

    def fit(self, pairs: Sequence[TreePair], gold: Mapping[int, Sequence[Link]], /) -> Arrays:
        """Learn the state. `gold[n]` has the right links of `pairs[n]`, for some `n` or none."""

    def align(self, pairs: Sequence[TreePair], state: Arrays, /) -> Linking:
        """Link the nodes of each pair."""


class CombiningTreeAligner(Protocol):
    """A tree aligner that starts from the links of others, which the host trains and runs.

    If it has `fit` too, its state comes before the links.
    """

    name: str

    @property
    def parts(self) -> Sequence[str]:
        """The names of the other tree aligners."""

    def align(self, pairs: Sequence[TreePair], /, *links: Links) -> Linking:
        """Link the nodes of each pair, given what each part made of the same pairs."""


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
