import re

import networkx as nx
import pytest

from treeway import AlignmentTree, PairClassifier, minimum_path_cover
from treeway.errors import ArgumentError

EXAMPLES = {"same": [[(0, 0), (1, 1)]], "swapped": [[(0, 1), (1, 0)]]}


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: AlignmentTree.from_links("0-0 1-1"), "links takes"),
        (lambda: AlignmentTree.from_links(EXAMPLES["same"]), "links takes"),
        (lambda: PairClassifier.train([1, 2]), "examples takes"),
        (lambda: PairClassifier.train(EXAMPLES | {"x": "x.links"}), "examples['x'] takes"),
        (lambda: PairClassifier.train(EXAMPLES).probabilities([(0, 0)]), "pairs[0] takes"),
        (lambda: PairClassifier.train(EXAMPLES).save(None), "path takes"),
        (lambda: PairClassifier.predicted([0.5]), "probabilities takes"),
        (lambda: PairClassifier.load(3), "path takes"),
        (lambda: minimum_path_cover([(0, 1)], {}), "tree takes"),
        (lambda: minimum_path_cover(nx.path_graph(2), [(0, 1)]), "paths takes"),
    ],
)
def test_a_wrong_argument_is_named(call, message):
    with pytest.raises(ArgumentError, match=re.escape(message)):
        call()
