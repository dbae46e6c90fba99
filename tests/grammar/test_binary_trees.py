import random
from dataclasses import replace

from bracketed import bracketed
from random_trees import random_heads
from tree_pairs import random_tree
from treeway import BinaryTrees, Text
from treeway.grammar.binary_trees import node_labels


def nodes(text):
    trees, labels = BinaryTrees.of(text), node_labels(text)
    columns = zip(trees.starts.tolist(), trees.ends.tolist(), trees.labels.tolist(), strict=True)
    return {(start, end): labels[label] for start, end, label in columns if end}


def test_a_head_takes_its_smaller_neighbour_first():
    sentence = bracketed("(VP (RB then) (VB put) (PRP it) (PP (IN in) (NN boxes)))")
    wide = nodes(Text.from_sentences([sentence]))
    assert {span: label for span, label in wide.items() if span[1] - span[0] > 1} == {
        (0, 2): "@VP",
        (0, 3): "@VP",
        (3, 5): "PP",
        (0, 5): "VP",
    }


def test_any_tree_becomes_binary_and_keeps_its_continuous_phrases():
    rng = random.Random(0)
    for _ in range(200):
        size = rng.randint(1, 9)
        sentence = replace(random_tree(rng, "w" * size), heads=random_heads(rng, size))
        found = nodes(Text.from_sentences([sentence]))
        assert len(found) == 2 * size - 1
        assert not any(a < c < b < d for a, b in found for c, d in found)
        below = [{word} for word in range(size)]
        for children in sentence.phrases.children()[size:]:
            below.append(set().union(*(below[child] for child in children)))
        for words in below:
            if max(words) + 1 - min(words) == len(words):
                assert not found[min(words), max(words) + 1].startswith("@")
