import treeway
from treeway_plugins.features.hashed import Classifier, _Array

class Model:
    def __init__(
        self, classifier: Classifier, words: _Array, heads: _Array, tags: _Array, relations: _Array
    ) -> None: ...
    def learn(
        self, offsets: _Array, target_lengths: _Array, links: treeway.Links, order: _Array
    ) -> None: ...
    def score_joins(self, joins: _Array, free: _Array) -> _Array: ...
