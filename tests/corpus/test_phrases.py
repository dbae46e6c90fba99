import numpy as np
import pytest

from treeway import PhraseTree, Sentence, Text, TreewayError

TREE = PhraseTree(("DT", "NN", "VBZ", "NP", "S"), (3, 3, 4, 4, -1))
DOG = Sentence(("the", "dog", "barks"), phrases=TREE)


def test_children_stand_in_the_order_of_their_words():
    assert TREE.word_count == 3
    assert TREE.children() == [[], [], [], [0, 1], [3, 2]]
    assert TREE.spans() == [(0, 1), (1, 2), (2, 3), (0, 2), (0, 3)]


def test_a_discontinuous_phrase_spans_its_gap():
    tree = PhraseTree("abcXY", (3, 4, 3, 4, -1))
    assert tree.children()[3:] == [[0, 2], [3, 1]]
    assert tree.spans()[3:] == [(0, 3), (0, 3)]


@pytest.mark.parametrize("parents", [(2, 2), (2, 2, 2), (-1, 2, -1), (2, 0, -1), (3, 2, -1)])
def test_parents_that_form_no_tree_are_refused(parents):
    with pytest.raises(TreewayError, match="phrase tree"):
        PhraseTree("abX", parents)


def test_words_must_come_first_and_match_the_sentence():
    with pytest.raises(TreewayError, match="words must come before"):
        PhraseTree("aXbY", (1, 3, 3, -1))
    with pytest.raises(TreewayError, match="2 words has a phrase tree over 3"):
        Sentence(("a", "b"), phrases=TREE)


def test_a_text_keeps_its_phrase_trees():
    hello = Sentence(("hello",), phrases=PhraseTree(("UH",), (-1,)))
    text = Text.from_sentences([DOG, Sentence(()), hello])
    assert list(text.take(np.array([2, 0]))) == [hello, DOG]
    assert len(text[1].phrases) == 0


def test_one_sentence_without_phrases_leaves_the_text_without():
    assert Text.from_sentences([DOG, Sentence(("hello",))]).phrases is None
