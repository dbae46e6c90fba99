"""The network as a feature: word choice inside the search, and the rest on the k-best list."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

import treeway
from treeway_plugins.features.network import contexts, training
from treeway_plugins.features.network.bags import compare, distinct, embed
from treeway_plugins.features.network.contexts import VIEWS, Array, SourceSide, TargetSide
from treeway_plugins.features.network.training import OUTPUT, layer_shapes, log_softmax, summary

Shared = tuple[Array, Array]
"""Distinct rows, and which of them each word has: a k-best list repeats most contexts."""


@dataclass
class Network(treeway.Feature):
    """A neural model of each target word, given its source word's tree and its own neighbours."""

    name = "network"
    deterministic = True
    weights = {
        **{"word": 2.6, "fertility": 2.8, "length": 2.6},
        **{"left": 0.8, "right": 0.3, "around": 0.7, "jump-right": 0.5, "jump-left": 0.5},
    }
    scores = ("rules", "translations")

    epochs: float = 10
    """How often training sees each target word."""
    max_examples: int = 8_000_000
    """Training stops after so many, which bounds its time on a large corpus."""

    def __post_init__(self) -> None:
        if min(self.epochs, self.max_examples) <= 0:
            raise treeway.TreewayError("network.epochs and network.max_examples must be positive")

    def fit(self, corpus: treeway.Corpus, links: treeway.Links) -> treeway.Arrays:
        from threadpoolctl import threadpool_limits

        with threadpool_limits(1):  # Threads would round differently.
            return training.train(corpus, links, self.epochs, self.max_examples)

    def load(self, resources: treeway.Resources) -> None:
        self._layers = layers = resources.state
        first = len(layers["shortcuts"])
        shapes = layer_shapes(rows := len(layers["inputs"]))
        shapes |= {"shortcuts": (first, OUTPUT), "outputs": (rows - first + 1, OUTPUT)}
        if any(
            layers[n].shape != own or layers[n].dtype != np.float32 for n, own in shapes.items()
        ):
            raise treeway.TreewayError("the layers of the network do not fit together")

    def scorer(self, forest: treeway.Forest) -> treeway.Scorer:
        sentence = _Sentence(self._layers, forest)
        return treeway.Scorer(sentence.score_rules(), translations=sentence.score_translations)


class _Sentence:
    """The network's view of one source sentence, which the search and the reranking share."""

    def __init__(self, layers: treeway.Arrays, forest: treeway.Forest) -> None:
        self._layers, self._forest, source = layers, forest, forest.source
        self._first_target_row = len(layers["shortcuts"])
        words = self._rows("source", source.words, source.sentence.words)
        self._source = SourceSide(
            words, np.array([0, len(source)]), source.heads, source.tags, source.relations
        )
        slots = self._source.slots()
        self._from_source = embed(layers["inputs"], slots) @ layers["source"]
        self._shortcuts = embed(layers["shortcuts"], slots[:, contexts.CENTRE, None].copy())
        hidden = np.maximum(self._from_source + layers["word-bias"], 0)
        self._vectors = summary(layers, hidden, self._shortcuts)

    def score_rules(self) -> Array:
        """The log probability of each word, and the log odds of each source word's word count."""
        source, rules, layers = self._forest.source, self._forest.rules, self._layers
        owners = np.repeat(np.arange(len(rules)), rules.output.lengths)
        output = rules.output
        affiliations = contexts.affiliations_of(rules.affiliations, output.offsets, rules.first)
        scores = self._scores(self._vectors, affiliations, self._rows("target", output.values))

        translated = (rules.affiliations >= 0) & ((rules.top < 0) | (rules.sizes == 1))[owners]
        keys = owners * len(source) + affiliations
        cepts, sizes = np.unique(keys[translated], return_counts=True)
        odds = self._vectors @ layers["word-aside"]
        odds = (odds - odds[:, :1])[cepts % len(source), sizes.clip(max=training.MAX_FERTILITY)]
        values = np.zeros((len(rules), len(Network.weights)), np.float32)
        values[:, 0] = np.bincount(owners, scores, len(rules))
        values[:, 1] = np.bincount(cepts // len(source), odds, len(rules))
        values[:, 2] = rules.output.lengths
        return values

    def score_translations(self, translations: Sequence[treeway.Translation]) -> Array:
        """What each view adds to the first, and the log probabilities of the jumps."""
        lengths = [len(translation.words) for translation in translations]
        offsets, owners = np.cumsum([0, *lengths]), np.repeat(np.arange(len(lengths)), lengths)
        linked = [-1] * offsets[-1]
        for start, translation in zip(offsets.tolist(), translations, strict=False):
            for i, j in translation.links:
                linked[start + j] = i
        fallbacks = np.zeros_like(offsets[1:])
        affiliations = contexts.affiliations_of(np.array(linked, np.int64), offsets, fallbacks)
        spellings = [word for translation in translations for word in translation.words]
        known = {word: self._forest.source.symbols.target.get(word) for word in set(spellings)}
        ids = np.array([known[word] for word in spellings], np.int64)
        target = TargetSide(self._rows("target", ids, spellings), offsets, affiliations)
        groups = {"left": target.neighbours(-1), "right": target.neighbours(1)}
        groups["family"] = target.family(self._source, shared=True)

        alone = self._scores(self._vectors, affiliations, target.words)
        parts = {group: self._part(group, bags) for group, bags in groups.items()}
        columns, jumps = [], []
        for view, side in (("left", 1), ("right", -1), ("around", 0)):
            seen = [parts[name] for name in VIEWS[view][1:]]
            vectors, places = self._view(view, affiliations, seen)
            columns.append(self._scores(vectors, places, target.words) - alone)
            if side:
                chances = log_softmax(vectors @ self._layers[f"{view}-aside"])
                made = target.jumps(side)
                jumps.append(np.where(made < 0, 0, chances[places, made]))
        sums = [np.bincount(owners, column, len(lengths)) for column in (*columns, *jumps)]
        return np.column_stack([np.zeros((len(lengths), 3)), *sums])

    def _part(self, group: str, bags: Array) -> Shared:
        """What each word's context in a group adds to the hidden layer."""
        firsts, places = distinct(bags.reshape(len(bags), contexts.SLOTS[group] * 3))
        return embed(self._layers["inputs"], bags[firsts]) @ self._layers[group], places

    def _view(self, view: str, affiliations: Array, parts: Sequence[Shared]) -> Shared:
        """The vector of each word's whole context."""
        kinds = [affiliations, *(own for _, own in parts)]
        firsts, places = distinct(np.stack(kinds, axis=1, dtype=np.int32))
        hidden = (self._from_source + self._layers[f"{view}-bias"])[affiliations[firsts]]
        for added, own in parts:
            hidden += added[own[firsts]]
        np.maximum(hidden, 0, out=hidden)
        return summary(self._layers, hidden, self._shortcuts[affiliations[firsts]]), places

    def _scores(self, vectors: Array, places: Array, words: Array) -> Array:
        rows = np.maximum(words - (self._first_target_row - 1), contexts.NOTHING)
        return compare(vectors, places.astype(np.int64, copy=False), self._layers["outputs"], rows)

    def _rows(self, side: str, ids: Array, spellings: Sequence[str] = ()) -> Array:
        """A word that training did not see is known by its ending."""
        table = self._layers[f"{side}-words"]
        first_row = contexts.SHARED_ROWS if side == "source" else self._first_target_row
        rows = table.take(ids, axis=0, mode="clip")
        for at in np.flatnonzero((ids < 0) | (ids >= len(table))).tolist():
            ending = contexts.ending_of(spellings[at]) if spellings else 0
            rows[at] = contexts.NOTHING, first_row + ending
        return rows
