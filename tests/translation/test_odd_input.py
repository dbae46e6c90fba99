"""Odd corpora, from files through training to translations, with every system."""

import pytest

import treeway
from odd_words import ODD_WORDS
from treeway import Sentence, TreewayError
from treeway.files.atomic import replacing_file
from treeway.formats.conllu import format_conllu
from treeway.formats.moses_table import write_phrases
from treeway.formats.rule_text import read_rules, write_rules
from treeway.model.folder import ModelFolder
from treeway.model.systems import SYSTEMS
from treeway.translation.translator import MAX_WORDS

WORDS = [*ODD_WORDS, "26 000"]
TRANSLATIONS = dict(zip(WORDS, [*WORDS[1:], WORDS[0]], strict=True))


def chain(*words):
    return Sentence(words, list(range(-1, len(words) - 1)))


def written(path, sentences):
    path.write_bytes("".join(map(format_conllu, sentences)).encode())
    return path


@pytest.fixture(scope="module", params=SYSTEMS)
def system(request):
    return request.param


@pytest.fixture(scope="module")
def model(system, tmp_path_factory):
    """Has learnt to turn each odd word into the next."""
    folder = tmp_path_factory.mktemp("odd")
    source = written(folder / "source", [chain("see", word) for word in TRANSLATIONS])
    target = written(folder / "target", [chain("vois", word) for word in TRANSLATIONS.values()])
    (links := folder / "links").write_text("0-0 1-1\n" * len(WORDS))
    treeway.train(source, target, folder / "model", system=system, links=links, jobs=1)
    return folder / "model"


def test_odd_tokens_are_ordinary_words_after_the_model_is_reloaded(model, tmp_path):
    sentences = written(tmp_path / "input", [chain("see", word) for word in TRANSLATIONS])
    assert treeway.load(model).translate(sentences) == [f"vois {w}" for w in TRANSLATIONS.values()]


def test_unknown_odd_tokens_are_copied(demo_model):
    translator = treeway.load(demo_model)
    assert [translator.translate(chain(word)) for word in WORDS] == WORDS


def test_empty_and_failed_parses_keep_their_places(model, tmp_path):
    (tmp_path / "input").write_text("(())\n(S (V see) (N NULL))\n\n(S (V see) (N NULL))\n")
    empty, first, blank, second = treeway.load(model).translate(tmp_path / "input")
    assert empty == blank == "" != first == second


def test_a_sentence_past_the_limit_is_refused_by_line(model, tmp_path):
    path = written(tmp_path / "input", [chain("see"), chain(*["see"] * (MAX_WORDS + 1))])
    with pytest.raises(TreewayError, match="input, line 4: the sentence has 2,001 words"):
        treeway.load(model).translate(path)


def test_four_pairs_train_while_empty_and_long_ones_are_counted(system, tmp_path, caplog):
    pairs = [("a cat", "un chat"), ("a dog", "un chien"), ("the cat", "le chat")]
    pairs += [
        ("", "rien"),
        ("nothing", ""),
        ("", ""),
        ("la " * 1000, "la"),
        ("the dog", "le chien"),
    ]
    source, target = (
        written(tmp_path / name, [chain(*line.split()) for line in side])
        for name, side in zip("st", zip(*pairs, strict=True), strict=True)
    )
    translator = treeway.train(source, target, tmp_path / "model", system=system, jobs=1)
    assert translator.translate(chain("a", "cat")) == "un chat"
    assert caplog.text.count("4 of 8 pairs") == 1
    assert caplog.text.count("fixed ones are used") == (system != "lin2004")
    links = treeway.align(source, target, jobs=1)
    assert [bool(pair) for pair in links] == [True] * 3 + [False] * 4 + [True]


def test_rules_of_odd_tokens_read_back_from_text(model, tmp_path):
    def rules(tables):
        return {kind: {each.rule for each in table} for kind, table in tables.items()}

    tables = ModelFolder(model).read_tables()
    with replacing_file(tmp_path / "own") as out:
        write_rules(tables.values(), out)
    assert rules(read_rules(tmp_path / "own")) == rules(tables)
    if "phrase" in tables:
        with replacing_file(tmp_path / "moses") as out:
            write_phrases(tables["phrase"], out)
        assert rules(read_rules(tmp_path / "moses"))["phrase"] == rules(tables)["phrase"]


def test_cased_and_untokenised_text_is_translated_with_one_notice(demo_model, caplog):
    translations = treeway.load(demo_model).translate([chain("The", "cat."), chain("A", "dog!")])
    assert len(translations) == 2 and all(translations)
    assert caplog.text.count("--raw") == 1
