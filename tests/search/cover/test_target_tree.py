import random
from itertools import combinations

from random_trees import random_sentence
from treeway import Sentence, Text
from treeway.corpus.projection import lift
from treeway.formats.rule_text import parse_rule
from treeway.search.cover.target_tree import (
    ARC,
    NODE,
    claims_of,
    dependency_tree,
    in_order,
    read_off,
)


def words_of(sentence, claims):
    return list(read_off(in_order(sentence, claims), claims))


def test_the_three_ordering_rules_hold_for_every_pair_of_dependents():
    rng = random.Random(1)
    for _ in range(200):
        head = rng.randrange(6)
        sentence = Sentence(
            "012345".replace("", " ").split(), [-1 if w == head else head for w in range(6)]
        )
        follows = {word: rng.random() < 0.5 for word in range(6) if word != head}
        claims = {(NODE, word): (str(word),) for word in range(6)}
        claims |= {(ARC, word): (side, ()) for word, side in follows.items()}
        place = {int(word): at for at, word in enumerate(words_of(sentence, claims))}
        for word, side in follows.items():
            assert (place[word] > place[head]) == side
        for one, other in combinations(follows, 2):
            if follows[one] != follows[other]:
                continue
            if one < head < other:
                assert place[one] < place[other]
            else:
                nearer = abs(place[one] - place[head]) < abs(place[other] - place[head])
                assert nearer == (abs(one - head) < abs(other - head))


def test_a_rule_that_holds_two_siblings_orders_them():
    sentence = Sentence(["eat", "fish", "often"], [-1, 0, 0])
    line = "eat (obj fish) (adv often) ||| [1 mange] [3 souvent] du [2 poisson] ||| 1"
    claims = claims_of(parse_rule(line).rule, [0, 1, 2], lambda word: [sentence.words[word]])
    assert words_of(sentence, claims) == ["mange", "souvent", "du", "poisson"]


def tree_of(sentence, claims):
    return dependency_tree(sentence, in_order(sentence, claims), claims)


def test_the_papers_inserted_word_hangs_from_the_modifier_of_an_unaligned_preposition():
    sentence = Sentence(["Connect", "to", "controller"], [-1, 0, 1], (), ["ROOT", "prep", "pobj"])
    claims = {(NODE, 0): ("Branchez",), (NODE, 1): (), (NODE, 2): ("contrôleur",)}
    claims |= {(ARC, 1): (True, ("sur",)), (ARC, 2): (True, ())}
    assert tree_of(sentence, claims) == Sentence(
        ("Branchez", "sur", "contrôleur"), (-1, 2, 0), (), ("root", "dep", "prep")
    )


def test_any_cover_gives_one_projective_tree_that_keeps_the_arcs_between_translated_words():
    rng = random.Random(2)
    for _ in range(300):
        sentence, claims = random_sentence(rng, rng.randint(1, 7)), {}
        for word in range(len(sentence)):
            claims[NODE, word] = (f"{word}", f"{word}+")[: rng.randrange(3)]
            claims[ARC, word] = (rng.random() < 0.5, (f"{word}i",) * rng.randrange(2))
        tree = tree_of(sentence, claims)
        assert list(tree.words) == words_of(sentence, claims)
        assert lift(Text.from_sentences([tree]))[0].heads == tree.heads
        head_of = {
            word: tree.words[head] for word, head in zip(tree.words, tree.heads, strict=True)
        }
        for word, head in enumerate(sentence.heads):
            if claims[NODE, word] and claims.get((NODE, head)):
                assert head_of[str(word)] == str(head)
