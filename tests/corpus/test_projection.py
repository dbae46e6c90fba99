import random

import pytest

from random_trees import random_sentence, subtree
from treeway import PhraseTree, Sentence, Text, TreewayError, with_phrases
from treeway.corpus.projection import lift


def test_a_word_with_dependents_projects_a_phrase():
    dog = Sentence(["the", "dog", "barks"], [1, 2, -1], ["DET", "NOUN", "VERB"])
    assert with_phrases(Text.from_sentences([dog]))[0].phrases == PhraseTree(
        ("DET", "NOUN", "VERB", "NOUNP", "VERBP"), (3, 3, 4, 4, -1), ("_", "HD", "HD", "_", "_")
    )


def test_phrases_are_the_subtrees_once_crossing_arcs_are_lifted():
    rng = random.Random(0)
    text = Text.from_sentences(random_sentence(rng, rng.randint(0, 9)) for _ in range(200))
    for lifted, sentence in zip(lift(text), with_phrases(text), strict=True):
        subtrees = [subtree(lifted.heads, word) for word in range(len(lifted))]
        phrases = [[*range(*span)] for span in sentence.phrases.spans()[len(sentence) :]]
        assert sorted(phrases) == sorted(words for words in subtrees if len(words) > 1)


def test_given_phrases_stay():
    text = Text.from_sentences([Sentence(["hi"], [-1], phrases=PhraseTree("aX", (1, -1)))])
    assert with_phrases(text) is text


def test_plain_text_is_told_what_is_needed():
    with pytest.raises(TreewayError, match="Penn brackets or CoNLL-U"):
        with_phrases(Text.from_sentences([Sentence(["hi"])]))
