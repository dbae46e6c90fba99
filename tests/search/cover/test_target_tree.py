import random
from itertools import combinations

from treeway import Sentence
from treeway.formats.rule_text import parse_rule
from treeway.search.cover.target_tree import ARC, NODE, claims_of, read_off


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
        place = {int(word): at for at, word in enumerate(read_off(sentence, claims))}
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
    assert read_off(sentence, claims) == ["mange", "souvent", "du", "poisson"]
