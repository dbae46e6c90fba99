"""A language pair that moves words far gets a wider search among phrases."""

import random

import pytest

import treeway
from treeway import Corpus, Links, Sentence
from treeway.model.manifest import read_manifest
from treeway.reordering.distance import crossing_share

FILLERS = [f"w{number}" for number in range(30)]


def verb_final(fillers):
    return Sentence(["see", *fillers]), Sentence([*map(str.upper, fillers), "SEE"])


def train(folder, **options):
    rng = random.Random(0)
    pairs = [verb_final(rng.sample(FILLERS, 5)) for _ in range(200)]
    links = Links.from_lists([(0, 5), *((i + 1, i) for i in range(5))] for _ in pairs)
    chosen = {"links": links, "without": ["network"], "options": options}
    treeway.train(Corpus.from_pairs(pairs), output=folder, jobs=1, **chosen)
    return folder


def test_the_share_counts_links_of_one_pair_only():
    straight, mirrored = [(i, i) for i in range(7)], [(i, 4 - i) for i in range(5)]
    assert crossing_share(Links.from_lists([straight, [], mirrored])) == 1 / 4
    assert crossing_share(Links.from_lists([mirrored[:4]] * 3)) == 0


@pytest.mark.parametrize("search", ["best", "fast"])
def test_the_verb_crosses_more_words_than_the_span(search, tmp_path):
    source, target = verb_final(FILLERS[:16])
    assert treeway.load(train(tmp_path), search=search).translate(source) == " ".join(target.words)
    near = treeway.load(tmp_path, search=search, options={"search": {"far": False}})
    assert near.translate(source) != " ".join(target.words)


def test_the_users_choice_stands_and_a_near_pair_is_left_alone(tmp_path, demo_model):
    assert not read_manifest(train(tmp_path, search={"far": False})).options["search"]["far"]
    assert not read_manifest(demo_model).options["search"]["far"]
