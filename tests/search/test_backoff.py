"""Unseen source words, read as seen forms and as compounds."""

import random

import pytest

import treeway
from treeway.formats.rule_text import format_rule
from treeway.model.folder import ModelFolder
from treeway.model.manifest import read_manifest

NOUNS = "hund katze haus garten tisch lampe wagen stuhl".split()
WORDS = [*NOUNS, *(f"{noun}en" for noun in NOUNS[1:]), "dentro", "árbol", "und"]
BACKOFF = {"search": {"backoff": True}}


def train(folder, lines, **options):
    links = treeway.Links.from_lists([(i, i) for i in range(len(each.split()))] for each in lines)
    given = {"links": links, "without": "network", "options": options}
    return treeway.train(lines, [line.upper() for line in lines], folder, jobs=1, **given)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    train(folder := tmp_path_factory.mktemp("backoff") / "model", WORDS * 2)
    return folder


@pytest.mark.parametrize(
    ("word", "wanted"),
    [
        ("hunden", "HUND"),
        ("arbol", "ÁRBOL"),
        ("gartentisch", "GARTEN TISCH"),
        ("hundehaus", "HUND HAUS"),
        *((word, word) for word in ("dental", "Hunden", "Gartentisch", "hund2", "hun")),
    ],
)
def test_only_a_common_word_with_a_known_stem_and_ending_is_read(folder, word, wanted):
    assert treeway.load(folder, options=BACKOFF).translate(word) == wanted
    assert treeway.load(folder).translate(word) == word


def test_links_steps_and_terms_count_the_words_of_the_input(folder):
    model = treeway.load(folder, options=BACKOFF, glossary={"hunden": "dogs"})
    [best] = model.nbest("gartentisch und hunden", 1, explain=True)
    assert best.text == "GARTEN TISCH UND dogs"
    assert best.links == ((0, 0), (0, 1), (1, 2), (2, 3))
    assert {at for step in best.steps for at in step.source} == {0, 1, 2}
    assert "gartentisch" in str(treeway.explain(model, "gartentisch und hunden"))


@pytest.mark.parametrize(
    ("letters", "given", "wanted"),
    [
        (2, {}, (False, "off", False)),
        (5, {}, (True, "bpe", True)),
        (5, {"search": {"backoff": False}, "subwords": {"target": "off"}}, (False, "off", True)),
    ],
)
def test_many_new_forms_switch_on_backoff_and_subwords(tmp_path, letters, given, wanted):
    rng = random.Random(0)
    words = ["".join(rng.choices("aeikmnpt", k=letters)) for _ in range(10_000)]
    lines = [" ".join(words[at : at + 4]) for at in range(0, len(words), 4)]
    train(tmp_path, lines, phrase={"max_words": 1}, **given)
    manifest = read_manifest(tmp_path)
    options, has_varieties = manifest.options, "varieties" in manifest.plugins["features"]
    assert (options["search"]["backoff"], options["subwords"]["target"], has_varieties) == wanted


def test_a_sparse_corpus_gives_its_phrases_by_two_alignments(tmp_path):
    rng = random.Random(0)
    rare = ["".join(rng.choices("aeikmnpt", k=7)) for _ in range(500)]
    words = [*rare, *rng.choices(NOUNS, k=9_500)]
    rng.shuffle(words)
    lines = [" ".join(words[at : at + 2]) for at in range(0, len(words), 2)]
    treeway.train(lines, lines, tmp_path, without=["network", "varieties"], jobs=1)
    [table] = ModelFolder(tmp_path).read_tables().values()
    seen = {format_rule(each.rule): each.seen for each in table}
    assert seen["hund ||| hund"] == 2 * words.count("hund")
