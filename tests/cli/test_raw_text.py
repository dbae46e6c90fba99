"""Ordinary text in and out, and parsers, through the commands and the library."""

import json
import re
import shutil

import pytest

import treeway
from commands import run_treeway
from treeway import Sentence, TreewayError
from treeway.model.manifest import read_manifest, write_manifest

PLUGIN = """
import treeway

class LookUp:
    name = "look-up"

    def fit(self, trees):
        return {"tags": " ".join(f"{w} {t}" for s in trees for w, t in zip(s.words, s.tags))}

    def load(self, state):
        fields = str(state["tags"]).split()
        self.tags = dict(zip(fields[::2], fields[1::2]))

    def parse(self, sentences):
        for each in sentences:
            tags = [self.tags.get(word, "X") for word in each.words]
            yield treeway.Sentence(each.words, [*range(1, len(each)), -1], tags)

@treeway.hookimpl
def treeway_parsers():
    return [LookUp]
"""
EXTRA = [
    ("The boy is in Boston.", "Le garçon est à Boston."),
    ("The cook is in Boston.", "Le cuisinier est à Boston."),
    ("The boy is in London.", "Le garçon est à Londres."),
    ("The cook is in London.", "Le cuisinier est à Londres."),
    *[("We drink 2 coffees.", "Nous buvons deux cafés.")] * 3,
]


def ordinary(sentence):
    text = re.sub(r" (?=[.,])|(?<=') ", "", " ".join(sentence.words))
    return text[0].upper() + text[1:]


def run(*arguments, text=""):
    return run_treeway(".", *arguments, input=text, status=0)


@pytest.fixture(scope="module")
def files(demo_corpus, tmp_path_factory):
    """Raw text with an empty and an overlong pair, a parser, and a model made with both."""
    folder = tmp_path_factory.mktemp("raw")
    pairs = [*(tuple(map(ordinary, pair)) for pair in demo_corpus), *EXTRA]
    pairs += [("", "Rien."), ("Tea, " * 150, "Du thé.")]
    for side, language in enumerate(("en", "fr")):
        (folder / language).write_text("".join(f"{pair[side]}\n" for pair in pairs), "utf-8")
        (folder / f"dev.{language}").write_text(f"{EXTRA[0][side]}\n", "utf-8")
    (folder / "mine.py").write_text(PLUGIN)
    data = [folder / "en", folder / "fr", "--dev", folder / "dev.en", folder / "dev.fr"]
    chosen = ["--raw", "en", "fr", "--parser", "look-up", "--plugin", folder / "mine.py"]
    run("train", *data, *chosen, "--system", "path", "-o", folder / "model", "--jobs", 1)
    return folder


@pytest.fixture(scope="module")
def phrases(files):
    where = [files / "en", files / "fr", files / "phrases"]
    return treeway.train(*where, raw=("en", "fr"), system="phrase", jobs=1)


def test_raw_text_in_gives_raw_text_out(files):
    command = ["translate", files / "model", "--plugin", files / "mine.py"]
    done = run(*command, text="The boy is in London.\n\nMY MOTHER BUYS AN APPLE.\n")
    assert done.stdout == "Le garçon est à Londres.\n\nMa mère achète une pomme.\n"
    assert "note" not in done.stderr
    listed = run(*command, "--nbest", 2, text="The boy is in London.\n").stdout
    assert listed.startswith("0 ||| Le garçon est à Londres. ||| ")


@pytest.mark.parametrize(
    "intact", ["2", "26 000", "10:30", "Boston", "Ada Green", "C++", "https://example.org/a?b=c,d"]
)
def test_numbers_names_and_addresses_are_in_every_translation(phrases, files, intact):
    for name in ("phrases", "model"):
        unseen = {"raw": {"remember": False}}
        model = treeway.load(files / name, plugins=[files / "mine.py"], options=unseen)
        best, *others = model.nbest(f"We drink {intact} coffees.", 5)
        assert best.text.startswith("Nous buvons") and intact in best.text
        assert all(intact in other.text for other in others)


def test_a_name_keeps_the_rules_around_it(phrases):
    assert phrases.translate("My mother is in Boston.") == "Ma mère est à Boston."


def test_explanations_refer_to_the_prepared_words(phrases):
    source = phrases.prepare("The boy is in London.")
    assert source.words == ("the", "boy", "is", "in", "London", ".")
    assert phrases.prepare(source) == source
    (best,) = phrases.nbest("The boy is in London.", 1, explain=True)
    assert (4, best.words.index("Londres")) in best.links
    assert "Londres" in repr(treeway.explain(phrases, "The boy is in London."))


def test_glossary_terms_are_tokenised_and_keep_their_spelling(phrases, files):
    terms = {"The Cook's": "Chez-le-Chef(TM)", "boy": "gars", "Boston": "l’Athènes d'Amérique"}
    model = treeway.load(files / "phrases", glossary=terms)
    assert model.translate("The Cook's is in London.") == "Chez-le-Chef(TM) est à Londres."
    assert re.fullmatch(
        r"Gars est \w+ l’Athènes d'Amérique\.", model.translate("Boy is in Boston.")
    )


def test_a_line_that_tokenising_makes_too_long_is_named(phrases, tmp_path):
    (tmp_path / "long").write_text("Tea.\n" + "tea, " * 1001)
    with pytest.raises(TreewayError, match="long, line 2: the sentence has 2,002 words"):
        phrases.translate(tmp_path / "long")


def test_a_damaged_record_of_conventions_is_named(phrases, files, tmp_path):
    model = shutil.copytree(files / "phrases", tmp_path / "model")
    record, manifest = json.loads((model / "raw.json").read_bytes()), read_manifest(model)
    record["target"]["spacing"]["before"] = {".": "\n"}
    (model / "raw.json").write_text(json.dumps(record))
    (model / "manifest.json").unlink()
    write_manifest(manifest, model)
    with pytest.raises(TreewayError, match=r"raw\.json is damaged"):
        treeway.load(model)


@pytest.mark.parametrize("line", ["The boy eats .", "the boy eats.", "the boy, the cook"])
def test_a_model_of_tokens_names_raw_once(demo_model, files, caplog, line):
    model = treeway.load(demo_model, parser="look-up", plugins=[files / "mine.py"])
    assert model.translate(["the boy eats Zola , etc. ."] * 2) and not caplog.text
    assert all(model.translate([line] * 60, jobs=2))
    assert caplog.text.count("--raw") == 1


def test_plain_text_without_a_parser_names_the_option(demo_model, files, tmp_path):
    with pytest.raises(TreewayError, match="--parser"):
        treeway.load(demo_model).translate("the boy eats .")
    with pytest.raises(TreewayError, match="--parser"):
        treeway.train(files / "en", files / "fr", tmp_path / "model", system="path")


def test_a_parser_learnt_from_the_corpus_is_stored(demo_corpus, demo_links, files, tmp_path):
    chosen = {"system": "lin2004", "parser": "look-up", "plugins": [files / "mine.py"]}
    treeway.train(demo_corpus, output=tmp_path / "model", links=demo_links, jobs=1, **chosen)
    command = ["parse", "--model", tmp_path / "model", "--plugin", files / "mine.py"]
    assert "# text = the soup\n1\tthe\t_\tX\tDT\t_\t2\t" in run(*command, text="the soup\n").stdout
    without_plugin = treeway.load(tmp_path / "model")
    assert without_plugin.translate(Sentence(["soup"], [-1])) == "soupe"
    with pytest.raises(TreewayError, match=r"needs the parser 'look-up' from mine\.py"):
        without_plugin.translate("soup")


def test_parse_writes_a_block_for_each_line(files, tmp_path):
    chosen = ["--raw", "en", "--parser", "look-up", "--plugin", files / "mine.py"]
    run("parse", *chosen, "-o", tmp_path / "out", text="Pay 26 000, Tom.\n\n# Go\n")
    trees = list(treeway.read_sentences(tmp_path / "out"))
    assert [tree.words for tree in trees] == [("Pay", "26 000", ",", "Tom", "."), (), ("#", "Go")]
    assert trees[0].heads == (1, 2, 3, 4, -1)
    written = (tmp_path / "out").read_text("utf-8")
    assert written.startswith("# sent_id = 1\n# text = Pay 26 000, Tom.\n")
    assert written.count("SpaceAfter=No") == 2 and "# sent_id = 3\n# text = # Go\n" in written


def test_choices_that_cannot_work_are_refused(files, tmp_path):
    (tmp_path / "links").write_text("\n" * (files / "en").read_text("utf-8").count("\n"))
    for wrong, message in [
        ({"raw": "en"}, "two language codes"),
        ({"parser": "spacey"}, "did you mean 'spacy'"),
        ({"parser": "spacy", "system": "phrase"}, "leave --parser out"),
        ({"raw": ("en", "fr"), "links": tmp_path / "links"}, "other tokens"),
    ]:
        with pytest.raises(TreewayError, match=message):
            treeway.train(files / "en", files / "fr", tmp_path / "model", **wrong)
