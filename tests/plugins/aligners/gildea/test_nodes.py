import random
from dataclasses import replace

import pytest

from bracketed import bracketed
from random_trees import random_sentence
from treeway import PhraseTree, Text, TreewayError, with_phrases
from treeway_plugins.aligners.gildea.nodes import Nodes


def spans(nodes, tree=0):
    return [tuple(span) for span in nodes.spans[nodes.rows(tree)].tolist()]


def test_a_wide_node_is_split_around_its_head():
    text = Text.from_sentences([bracketed("(VP (RB a) (RB b) (VB c) (NN d) (NN e))")])
    assert spans(Nodes.of(text, 2, False))[5:] == [(2, 4), (2, 5), (1, 5), (0, 5)]
    assert spans(Nodes.of(text, 4, False))[5:] == [(2, 4), (0, 5)]
    assert spans(Nodes.of(text, 5, False))[5:] == [(0, 5)]


@pytest.mark.parametrize("widest", [2, 3, 4])
def test_splitting_keeps_every_phrase(widest):
    rng = random.Random(0)
    text = Text.from_sentences(random_sentence(rng, rng.randint(1, 30)) for _ in range(50))
    nodes = Nodes.of(text, widest, False)
    assert nodes.widths.max() == widest
    for number, sentence in enumerate(with_phrases(text)):
        assert set(spans(nodes, number)) >= set(sentence.phrases.spans())


def test_a_discontinuous_phrase_is_refused_unless_flattened():
    crossing = PhraseTree("abcXY", [3, 4, 3, 4, -1])
    text = Text.from_sentences([replace(bracketed("(S (A a) (B b) (C c))"), phrases=crossing)])
    with pytest.raises(TreewayError, match=r"discontinuous.*flatten=true"):
        Nodes.of(text, 4, False)
    assert spans(Nodes.of(text, 4, True))[3:] == [(0, 3)]
