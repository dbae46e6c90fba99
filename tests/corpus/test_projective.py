import random

from random_trees import ancestors, random_sentence, subtree
from treeway import Sentence, Text
from treeway.corpus.projection import lift


def test_an_extraposed_clause_moves_up_to_the_verb():
    sentence = Sentence(["a", "man", "came", "who", "sang"], [1, 2, -1, 4, 1])
    assert lift(Text.from_sentences([sentence]))[0].heads == (1, 2, -1, 4, 2)


def test_subtrees_become_spans_and_words_only_move_up():
    rng = random.Random(1)
    text = Text.from_sentences(random_sentence(rng, rng.randint(0, 9)) for _ in range(500))
    lifted = lift(text)
    for before, after in zip(text, lifted, strict=True):
        for word in range(len(before)):
            below = subtree(after.heads, word)
            assert below == list(range(below[0], below[-1] + 1))
            assert after.heads[word] in [*ancestors(before.heads, word)[1:], -1]
    assert list(lift(lifted)) == list(lifted)
