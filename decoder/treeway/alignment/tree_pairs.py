"""What tree aligners are told of the words: links, their posteriors, and a lexicon."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain
from typing import overload

import numpy as np

from treeway.alignment.word_runs import align_corpus, align_with_trained, link_posteriors
from treeway.corpus.arrays import Floats, Offsets
from treeway.corpus.link_counts import LinkCounts
from treeway.corpus.links import Links
from treeway.corpus.parallel import MAX_TRAINING_WORDS, Corpus
from treeway.corpus.treebank import node_counts
from treeway.formats.trained_aligner import TrainedAligner
from treeway.host.options import Options
from treeway.host.registry import Registry
from treeway.host.tree_aligners import TreePair
from treeway.progress import notice

MAX_NODES = 1_000


@dataclass(frozen=True, eq=False)
class WordEvidence:
    """The word links of a corpus, their posteriors if known, and the aligner that found them."""

    corpus: Corpus
    links: Links
    posteriors: Sequence[Floats] | None = None
    aligner: TrainedAligner | None = None

    def matrix(self, number: int) -> Floats:
        if self.posteriors is not None:
            return self.posteriors[number].copy()
        matrix = np.zeros([len(side) for side in self.corpus[number]], np.float32)
        for link in self.links[number]:
            matrix[link] = 1
        return matrix

    def added_to(self, counts: LinkCounts) -> LinkCounts:
        return counts.adding(self.corpus, map(self.matrix, range(len(self.corpus))))


@dataclass(frozen=True, eq=False)
class TreePairs(Sequence[TreePair]):
    """The pairs of `corpus`, each made when it is asked for. `words` starts with the same pairs."""

    corpus: Corpus
    words: WordEvidence
    counts: LinkCounts

    def __len__(self) -> int:
        return len(self.corpus)

    @overload
    def __getitem__(self, number: int) -> TreePair: ...
    @overload
    def __getitem__(self, number: slice) -> list[TreePair]: ...
    def __getitem__(self, number: int | slice) -> TreePair | list[TreePair]:
        if isinstance(number, slice):
            return [self[n] for n in range(len(self))[number]]
        number = range(len(self))[number]
        source, target = self.corpus[number]
        direct, inverse = self.counts.probabilities(source.words, target.words)
        return TreePair(
            source=source,
            target=target,
            word_links=self.words.links[number],
            posteriors=self.words.matrix(number),
            direct=direct,
            inverse=inverse,
        )


def alignable(corpus: Corpus) -> Offsets:
    """The numbers of the pairs that a tree aligner gets. The others are reported."""
    numbers = corpus.learnable()
    nodes = np.maximum(node_counts(corpus.source), node_counts(corpus.target))
    numbers = numbers[nodes[numbers] <= MAX_NODES]
    if len(left_out := np.setdiff1d(np.arange(len(corpus)), numbers)):
        notice(
            f"no node links for {len(left_out):,} of {len(corpus):,} pairs, in which a side is "
            f"empty or has more than {MAX_TRAINING_WORDS} words or {MAX_NODES:,} nodes; the first "
            f"is pair {left_out[0] + 1}"
        )
    return numbers


def find_word_links(
    corpus: Corpus,
    text: Corpus | None,
    aligner: str | TrainedAligner,
    registry: Registry,
    options: Options,
    *,
    jobs: int | None,
    seed: int,
) -> WordEvidence:
    """Align the words of the corpus and then of `text`, with a new or a trained aligner."""
    if text is not None:
        corpus = Corpus.from_pairs(chain(corpus, _usable(text)))
    if isinstance(aligner, str):
        alignment = align_corpus(corpus, aligner, registry, options, jobs=jobs, seed=seed)
        links, trained = alignment.links, alignment.trained
    else:
        trained = aligner
        links = align_with_trained(corpus, trained, registry, options, jobs=jobs, seed=seed)
    if trained is None:
        return WordEvidence(corpus, links)
    posteriors = link_posteriors(corpus, trained, registry, options, jobs=jobs, seed=seed)
    return WordEvidence(corpus, links, posteriors, trained)


def _usable(text: Corpus) -> Corpus:
    numbers = text.learnable()
    if skipped := len(text) - len(numbers):
        notice(f"left out {skipped:,} pair(s) of the extra text with an empty or overlong side")
    return text.take(numbers)
