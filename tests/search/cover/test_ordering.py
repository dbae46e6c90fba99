import json
import random
from collections import Counter
from itertools import combinations
from statistics import mean

import pytest

import treeway
from commands import run_treeway
from random_trees import random_sentence
from treeway import Corpus, Links, Sentence, Text, TreewayError
from treeway.corpus.projection import lift
from treeway.formats.conllu import format_conllu
from treeway.model.folder import ModelFolder
from treeway.search.cover.ordering import LearntOrder, Siblings, by_the_paper

LEARNT = {"cover": {"order": "learnt"}}


def siblings_of(sentence, links):
    """Each two that the links order, and whether they swap the paper's order."""

    def under(word, top):
        return word == top or (word >= 0 and under(sentence.heads[word], top))

    def place(word):
        own = [j for i, j in links if i == word] or [j for i, j in links if under(i, word)]
        return mean(own) if own else None

    for head in {i for i, _ in links}:
        placed = [w for w, h in enumerate(sentence.heads) if h == head and place(w) is not None]
        distance = {word: place(word) - place(head) for word in placed}
        for right, sign in ((False, -1), (True, 1)):
            side = by_the_paper([w for w in placed if sign * distance[w] > 0], head, right)
            for pair in combinations(side, 2):
                near, far = (abs(distance[word]) for word in pair)
                crossed = sum((word > head) != right for word in pair)
                if near != far:
                    yield (
                        Siblings(right, crossed, *(sentence.relations[w] for w in pair)),
                        near > far,
                    )


def test_the_counts_equal_those_of_a_walk_over_each_family():
    rng, pairs, links = random.Random(0), [], []
    for size in [rng.randint(1, 9) for _ in range(200)]:
        tree = Sentence(
            ["w"] * size, random_sentence(rng, size).heads, (), rng.choices("ab", k=size)
        )
        pairs.append((lift(Text.from_sentences([tree]))[0], Sentence(["m"] * 9)))
        links.append({(rng.randrange(size), rng.randrange(9)) for _ in range(size)})
    found = [
        each for (tree, _), own in zip(pairs, links, strict=True) for each in siblings_of(tree, own)
    ]
    learnt = LearntOrder.of(Corpus.from_pairs(pairs), Links.from_lists(links))
    assert learnt.kept == Counter(siblings for siblings, swapped in found if not swapped)
    assert learnt.swapped == Counter(siblings for siblings, swapped in found if swapped)
    assert min(learnt.kept.total(), learnt.swapped.total()) > 20


def flight(*relations):
    words = ["fly", *(f"{relation}{n}" for n, relation in enumerate(relations))]
    return Sentence(words, [-1] + [0] * len(relations), (), ["root", *relations])


@pytest.fixture(scope="module")
def verb_final(tmp_path_factory):
    """The verb goes last and its dependents keep their order, but a time goes first."""
    sources = [flight("place", "place"), flight("place", "time")] * 5
    orders = [(1, 2, 0), (2, 1, 0)] * 5
    targets = [
        [s.words[i].upper() for i in order] for s, order in zip(sources, orders, strict=True)
    ]
    links = [[(i, j) for j, i in enumerate(order)] for order in orders]
    model = tmp_path_factory.mktemp("verb-final") / "model"
    options = {"path": {"max_arcs": 1}}
    treeway.train(sources, targets, model, system="lin2004", links=links, options=options, jobs=1)
    return model


def test_a_stored_model_switches_from_the_papers_order_to_the_learnt_one(verb_final):
    sentence = flight("place", "place", "time")
    assert treeway.load(verb_final).translate(sentence) == "time2 PLACE1 PLACE0 FLY"
    assert treeway.load(verb_final, options=LEARNT).translate(sentence) == "time2 PLACE0 PLACE1 FLY"


def test_the_command_writes_the_target_trees_in_the_order_asked_for(verb_final, tmp_path):
    blocks = map(format_conllu, [flight("place", "place"), Sentence(())])
    (tmp_path / "in.conllu").write_text("".join(blocks))
    flags = ["--conllu", "--set", "cover.order=learnt", "-o", "out.conllu"]
    run_treeway(tmp_path, "translate", verb_final, "in.conllu", *flags, status=0)
    tree, empty = treeway.read_sentences(tmp_path / "out.conllu")
    assert [*zip(tree.words, tree.heads, tree.relations, strict=True), *empty.words] == [
        ("PLACE0", 2, "place"),
        ("PLACE1", 2, "place"),
        ("FLY", -1, "root"),
    ]


def test_only_lin2004_has_a_tree_to_write(tmp_path):
    (tmp_path / "rules").write_text("a ||| un ||| 1\n")
    (tmp_path / "in").write_text("a\n")
    refused = run_treeway(tmp_path, "translate", "rules", "in", "--conllu", "-o", "out")
    assert "only the system lin2004" in refused.stderr and not (tmp_path / "out").exists()


@pytest.mark.parametrize("change", [{"kept": -1}, {"crossed": 3}, {"nearer": []}, {"what": 1}])
def test_damaged_counts_are_refused(verb_final, tmp_path, change):
    first, *_ = json.loads((verb_final / "cover-order.json").read_bytes())
    (tmp_path / "cover-order.json").write_text(json.dumps([first | change]))
    with pytest.raises(TreewayError, match="damaged"):
        ModelFolder(tmp_path).read_order()
