import treeway
from treeway_plugins.arrays import Array
from treeway_plugins.features.hashed import Classifier

class Model:
    def __init__(
        self, classifier: Classifier, words: Array, heads: Array, tags: Array, relations: Array
    ) -> None: ...
    def learn(
        self, offsets: Array, target_lengths: Array, links: treeway.Links, order: Array
    ) -> None: ...
    def score_joins(self, joins: Array, free: Array) -> Array: ...
