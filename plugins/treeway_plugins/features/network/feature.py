"""The network as a feature: word choice inside the search, and the rest on the k-best list."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

import treeway
from treeway_plugins.features.network import contexts
from treeway_plugins.features.network.bags import add_up_rules, compare, distinct, embed
from treeway_plugins.features.network.contexts import UNSEEN_SIDE, VIEWS, Array
from treeway_plugins.features.network.contexts_kernel import NOTHING, SourceSide, affiliations_of
from treeway_plugins.features.network.layers import (
    EMBEDDINGS,
    MAX_FERTILITY,
    OUTPUT,
    Layers,
    layer_shapes,
    summary,
)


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

    epochs: float = 6.5
    """How often training sees each target word."""
    max_examples: int = 8_000_000
    """Training stops after so many, which bounds its time on a large corpus."""

    def __post_init__(self) -> None:
        if min(self.epochs, self.max_examples) <= 0:
            raise treeway.TreewayError("network.epochs and network.max_examples must be positive")

    def fit(self, corpus: treeway.Corpus, links: treeway.Links, jobs: int = 1) -> treeway.Arrays:
        from threadpoolctl import threadpool_limits

        from treeway_plugins.features.network.training import train

        with threadpool_limits(1):  # The library's own threads would round differently.
            return train(corpus, links, self.epochs, self.max_examples, jobs)

    def load(self, resources: treeway.Resources) -> None:
        """The embeddings stay mapped, in the precision that they were stored in."""
        self._layers = layers = dict(resources.state)
        first = len(layers["shortcuts"])
        shapes = layer_shapes(rows := len(layers["inputs"]))
        shapes |= {"shortcuts": (first, OUTPUT), "outputs": (rows - first + 1, OUTPUT)}
        for name, shape in shapes.items():
            if layers[name].shape != shape or layers[name].dtype not in (np.float16, np.float32):
                raise treeway.TreewayError("the layers of the network do not fit together")
            if name not in EMBEDDINGS:
                layers[name] = layers[name].astype(np.float32)
        layers["top"][:, -1] = 0  # That column of a summary is always 1.
        for view in UNSEEN_SIDE:
            layers[f"{view}-jumps"] = (layers["top"] @ layers[f"{view}-aside"]).T

    def scorer(self, forest: treeway.Forest) -> treeway.Scorer:
        sentence = _Sentence(self._layers, forest)
        return treeway.Scorer(sentence.score_rules(), translations=sentence.score_translations)


class _Sentence:
    """The network's view of one source sentence, which the search and the reranking share."""

    def __init__(self, layers: Layers, forest: treeway.Forest) -> None:
        self._layers, self._forest, source = layers, forest, forest.source
        self._first_target_row = len(layers["shortcuts"])
        words = self._rows("source", source.words, source.sentence.words.__getitem__)
        self._source = SourceSide(
            words, np.array([0, len(source)]), source.heads, source.tags, source.relations
        )
        slots = self._source.slots
        self._from_source = embed(layers["inputs"], slots) @ layers["source"]
        self._shortcuts = embed(layers["shortcuts"], slots[:, contexts.CENTRE, None].copy())
        self._shortcuts[:, -1] = 1
        hidden = np.maximum(self._from_source + layers["word-bias"], 0)
        self._vectors = summary(layers, hidden, self._shortcuts)

    def score_rules(self) -> Array:
        """The log probability of each word, and the log odds of each source word's word count."""
        rules = self._forest.rules
        words = rules.output.values
        affiliations = affiliations_of(rules.affiliations, rules.output.offsets, rules.first)
        firsts, places = distinct(np.array([affiliations, words]).T)
        outputs = self._outputs(self._rows("target", words[firsts]))
        scores = compare(outputs, self._vectors, affiliations[firsts])
        odds = self._vectors @ self._layers["word-aside"]
        values = np.zeros((len(rules), len(Network.weights)), np.float32)
        add_up_rules(rules, scores.take(places), odds[:, : MAX_FERTILITY + 1], values)
        return values

    def score_translations(self, listed: treeway.KBest) -> Array:
        """What each view adds to the first, and the log probabilities of the jumps.

        A list repeats most of its words and contexts, so each is computed once. A summary is
        linear in the hidden layer, so the few words go down to that layer, not the contexts up.
        """
        layers, ids, offsets = self._layers, listed.words.values, listed.words.offsets
        affiliations = affiliations_of(listed.affiliations, offsets, np.zeros_like(offsets, "i4"))
        firsts, words = distinct(ids[:, None])
        rows = self._rows("target", ids[firsts], lambda at: self._forest.word(ids[firsts[at]]))
        groups = self._source.target_groups(rows.take(words, axis=0), offsets, affiliations)
        outputs = self._outputs(rows)
        lowered = outputs @ layers["top"].T
        without_first_view = ((self._shortcuts - self._vectors) @ outputs.T)[affiliations, words]
        terms, places = self._terms(affiliations, groups)

        scores, jumps = [], []
        for view in ("left", "right", "around"):
            seen = np.array([words, *(places[group] for group in VIEWS[view])]).T
            firsts, kinds = distinct(seen)
            hidden = embed(terms, seen[firsts, None, 1:].copy())
            hidden += layers[f"{view}-bias"]
            np.maximum(hidden, 0, out=hidden)
            scores.append(compare(hidden, lowered, words[firsts]).take(kinds) + without_first_view)
            if view in UNSEEN_SIDE:
                odds = layers[f"{view}-jumps"] @ hidden.T
                odds += (self._shortcuts @ layers[f"{view}-aside"])[affiliations[firsts]].T
                made = contexts.jumps(groups[UNSEEN_SIDE[view]])
                jumps.append(_log_softmax(odds)[made, kinds] * (made >= 0))
        values = np.zeros((len(listed), len(Network.weights)))
        owners = np.repeat(np.arange(len(listed)), listed.words.lengths)
        for column, each in enumerate((*scores, *jumps), 3):
            values[:, column] = np.bincount(owners, each, len(listed))
        return values

    def _terms(self, affiliations: Array, groups: Layers) -> tuple[Array, dict[str, Array]]:
        """A table of all that is added to the hidden layer, and each word's row for each group."""
        terms = [np.zeros_like(self._from_source[:1]), self._from_source]
        places = {"source": 1 + affiliations}
        for group, bags in groups.items():
            firsts, kinds = distinct(bags.reshape(len(bags), 9))
            places[group] = sum(map(len, terms)) + kinds
            terms.append(embed(self._layers["inputs"], bags[firsts]) @ self._layers[group])
        return np.concatenate(terms), places

    def _outputs(self, rows: Array) -> Array:
        own = np.maximum(rows - (self._first_target_row - 1), NOTHING)
        return embed(self._layers["outputs"], own[:, None])

    def _rows(self, side: str, ids: Array, spelling: Callable[[int], str] | None = None) -> Array:
        """A word that training did not see is known by its ending. `spelling` takes its place."""
        table = self._layers[f"{side}-words"]
        first_row = contexts.FIRST_SOURCE_ROW if side == "source" else self._first_target_row
        rows = table.take(ids, axis=0, mode="clip")
        for at in (ids >= len(table)).nonzero()[0].tolist():
            rows[at] = NOTHING, first_row + (contexts.ending_of(spelling(at)) if spelling else 0)
        return rows


def _log_softmax(columns: Array) -> Array:
    columns -= columns.max(axis=0)
    columns -= np.log(np.exp(columns).sum(axis=0))
    return columns
