"""Two n-gram models of word classes, which rerank: of the sentence, and of each head's family."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial
from zlib import crc32

import numpy as np

import treeway
from treeway_plugins.arrays import Array
from treeway_plugins.features.classes.kernels import exchange, families
from treeway_plugins.features.kernels import SequenceScorer
from treeway_plugins.features.network.contexts_kernel import affiliations_of

_ENDINGS = 4096
_SWEEPS = 8
"""How often the exchange algorithm goes through the vocabulary."""
_SENTENCE_ORDER, _FAMILY_ORDER = 6, 4
_PRUNE = (0, 0, 0, 1)
"""The n-grams of four classes or more that were seen only once are dropped."""
_MAX_WORDS = 1_000_000
"""A larger corpus is sampled evenly, which bounds the time and the models' size."""


@dataclass
class WordClasses(treeway.Feature):
    """N-gram models of learnt word classes, along the translation and along the source's tree."""

    name = "classes"
    deterministic = True
    weights = {"sentence": 2.8, "families": 1.2, "length": 6.5}
    scores = ("translations",)

    count: int = 150
    """How many classes are learnt."""

    def __post_init__(self) -> None:
        if not 2 <= self.count <= 2000:
            raise treeway.TreewayError("classes.count must be from 2 to 2,000")

    def fit(self, corpus: treeway.Corpus, links: treeway.Links) -> treeway.Arrays:
        sample = np.arange(0, len(corpus), 1 + len(corpus.target.ids) // _MAX_WORDS)
        corpus, links = corpus.take(sample), links.take(sample)
        source, target, size = corpus.source, corpus.target, self.count + 1
        state = _learn_classes(target, size)
        classes, estimate = state["words"][target.ids], treeway.TokenModel.estimate
        state["sentence"] = estimate(classes, target.offsets, _SENTENCE_ORDER, _PRUNE)
        if source.trees is not None:
            linked = np.full_like(classes, -1)
            np.maximum.at(linked, links.tokens(corpus)[1], links.source)
            linked = affiliations_of(linked, target.offsets, np.zeros(len(target), np.int32))
            tree = source.trees.heads, source.trees.relations, source.offsets
            tokens, offsets, _ = families(classes, linked, target.offsets, *tree, size)
            state["families"] = estimate(tokens, offsets, _FAMILY_ORDER, _PRUNE)
        return {**state, "size": np.array(size)}

    def load(self, resources: treeway.Resources) -> None:
        state = resources.state
        self._words, self._endings = state["words"], state["endings"]
        self._size = int(state["size"])
        if self._words.ndim != 1 or self._endings.shape != (_ENDINGS,):
            raise treeway.TreewayError("the word classes are damaged")
        self._sentence = SequenceScorer(treeway.TokenModel(state["sentence"]))
        self._families = None
        if "families" in state:
            self._families = SequenceScorer(treeway.TokenModel(state["families"]))

    def scorer(self, forest: treeway.Forest) -> treeway.Scorer:
        return treeway.Scorer(translations=partial(self._score, forest))

    def _score(self, forest: treeway.Forest, listed: treeway.KBest) -> Array:
        source, ids, offsets = forest.source, listed.words.values, listed.words.offsets
        classes = self._words.take(ids, mode="clip")
        if ids.max(initial=0) >= len(self._words):
            unseen = ids >= len(self._words)
            words, places = np.unique(ids[unseen], return_inverse=True)
            classes[unseen] = self._endings[_endings(map(forest.word, words.tolist()))][places]
        values = np.zeros((len(listed), len(self.weights)), np.float32)
        values[:, 0], values[:, 2] = self._sentence(classes, offsets), listed.words.lengths
        if self._families and source.has_tree:
            linked = affiliations_of(listed.affiliations, offsets, np.zeros(len(listed), np.int32))
            tree = source.heads, source.relations, np.zeros_like(offsets)
            tokens, ends, owners = families(classes, linked, offsets, *tree, self._size)
            values[:, 1] = np.bincount(owners, self._families(tokens, ends), len(listed))
        return values


def _learn_classes(text: treeway.Text, size: int) -> dict[str, Array]:
    """The class of each word and of each ending. A word seen once counts as its ending alone."""
    is_rare = np.bincount(text.ids, minlength=len(text.vocabulary)) < 2
    units = np.where(is_rare, _endings(text.vocabulary), _ENDINGS + np.arange(len(is_rare)))
    counts = np.bincount(units[text.ids], minlength=_ENDINGS + len(units))
    ranks = (1 + np.argsort(np.argsort(-counts, kind="stable"))).astype(np.int32)
    ranked = exchange(np.insert(ranks[units[text.ids]], text.offsets, 0), size, _SWEEPS)
    classes = ranked.take(ranks, mode="clip")  # What never occurs goes with the rarest.
    return {"words": classes[units], "endings": classes[:_ENDINGS]}


def _endings(words: Iterable[str]) -> Array:
    return np.array([crc32(word[-2:].encode(errors="replace")) % _ENDINGS for word in words], int)
