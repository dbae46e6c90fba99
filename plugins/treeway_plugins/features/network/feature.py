"""The network as a feature: word choice inside the search, and the rest on the k-best list."""

from dataclasses import dataclass

import numpy as np

import treeway
from treeway_plugins.arrays import Array
from treeway_plugins.features.network.contexts import FIRST_SOURCE_ROW, ending_of
from treeway_plugins.features.network.contexts_kernel import SourceSide, affiliations_of
from treeway_plugins.features.network.layers import MAX_FERTILITY, OUTPUT, layer_shapes
from treeway_plugins.features.network.scoring import Model, Reading, rows_of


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

    epochs: float = 6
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
        shapes |= {name: (len(layers[name]), 2) for name in ("source-words", "target-words")}
        for name, shape in shapes.items():
            kinds = (np.int32,) if name.endswith("-words") else (np.float16, np.float32)
            if layers[name].shape != shape or layers[name].dtype not in kinds:
                raise treeway.TreewayError("the layers of the network do not fit together")
        self._model = Model(layers, MAX_FERTILITY)

    def scorer(self, forest: treeway.Forest) -> treeway.Scorer:
        """A word that training did not see is known by its ending."""
        source, rules, targets = forest.source, forest.rules, self._layers["target-words"]
        first_target_row = len(self._layers["shortcuts"])
        words = rows_of(
            self._layers["source-words"],
            source.words,
            lambda at: FIRST_SOURCE_ROW + ending_of(source.sentence.words[at]),
        )
        tree = source.heads, source.tags, source.relations
        side = SourceSide(words, np.array([0, len(source)]), *tree)
        reading = Reading(self._model, side.slots)

        def score_translations(listed: treeway.KBest) -> Array:
            ids, offsets = listed.words.values, listed.words.offsets
            words = rows_of(
                targets, ids, lambda at: first_target_row + ending_of(forest.word(ids.item(at)))
            )
            linked = affiliations_of(listed.affiliations, offsets, np.zeros(len(listed), np.int32))
            groups = side.target_groups(words, offsets, linked)
            return reading.score_translations(words, offsets, linked, groups)

        output = rows_of(targets, rules.output.values, lambda at: first_target_row)
        linked = affiliations_of(rules.affiliations, rules.output.offsets, rules.first)
        scores = reading.score_rules(rules, output, linked)
        return treeway.Scorer(scores, translations=score_translations)
