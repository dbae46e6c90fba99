"""Escaped and plain text give the same files for Moses, and translate alike with them."""

import pytest

import treeway
from commands import run_treeway
from treeway.corpus.escapes import escape, has_escapes, unescape
from treeway.formats.nbest import format_nbest
from treeway.lm.model import LanguageModel
from treeway.search.translation import Translation

PLAIN = {
    "en": "the man 's tea\nthe water & tea\n[ the man ]\n",
    "fr": "l' homme d' thé\nl' eau & thé\n[ l' homme ]\n",
}
ESCAPED = {
    "en": "the man &apos;s tea\nthe water &amp; tea\n&#91; the man &#93;\n",
    "fr": "l&apos; homme d&apos; thé\nl&apos; eau &amp; thé\n&#91; l&apos; homme &#93;\n",
}
LINKS = "0-0 1-1 2-2 3-3\n" * 3


@pytest.fixture(scope="module")
def folders(tmp_path_factory):
    made = []
    for texts in (PLAIN, ESCAPED):
        made.append(folder := tmp_path_factory.mktemp("corpus"))
        for name, text in {**texts, "links": LINKS}.items():
            (folder / name).write_text(text, "utf-8")
        for command in (
            "extract en fr links --extractor phrase --format moses -o table",
            "align en fr --aligner hmm --lexicon lex",
            "lm fr --order 2 --escape -o arpa",
        ):
            run_treeway(folder, *command.split(), "--jobs", "1", status=0)
    return made


@pytest.mark.parametrize("file", ["table", "lex.f2e", "lex.e2f", "arpa"])
def test_files_for_moses_are_escaped_once(folders, file):
    plain, escaped = ((folder / file).read_text("utf-8") for folder in folders)
    assert plain == escaped
    assert "d&apos;" in plain and "'" not in plain and "&amp;a" not in plain


def test_a_table_and_a_language_model_serve_either_corpus(folders):
    found = []
    for folder in folders:
        given = {"links": folder / "links", "phrase_table": folder / "table", "lm": folder / "arpa"}
        sides = (folder / "en", folder / "fr", folder / "model")
        model = treeway.train(*sides, system="phrase", without="network", jobs=1, **given)
        found.append(model.nbest(sides[0].read_text().split("\n")[0], 1)[0])
    assert [one.text for one in found] == ["l' homme d' thé", "l&apos; homme d&apos; thé"]
    assert found[0].features == found[1].features


def test_a_language_model_matches_either_spelling(folders):
    run_treeway(folders[0], "lm", "fr", "--order", "2", "-o", "plain.arpa", status=0)
    models = [LanguageModel(folders[0] / name) for name in ("arpa", "plain.arpa")]
    assert len({model.score([word, "eau"]) for model in models for word in ("l'", "l&apos;")}) == 1
    assert models[0].score(["l'", "eau"]) > models[0].score(["x'", "eau"])


def test_escaped_input_matches_a_table_that_serves_as_the_model(folders, caplog):
    table, line = folders[1] / "table", "the man &apos;s tea &lt;"
    assert treeway.load(table).translate(line) == "l' homme d' thé &lt;"
    assert "differ in Moses's escapes" in caplog.text
    assert "de" in treeway.load(table, glossary={"&apos;s": "de"}).translate(line).split()


def test_text_that_only_mentions_an_escape_is_plain():
    assert not has_escapes(["&amp;", "l'", "eau"]) and not has_escapes(["eau"])
    assert has_escapes(["&amp;", "l&apos;", "a|b"])
    assert unescape(escape("&amp;'")) == "&amp;'" and unescape("&bra;&bar;&ket;") == "[|]"


def test_no_word_shifts_the_fields_of_an_nbest_list():
    words = ("|||", "a|||b", "||||", "||", "l'")
    fields = format_nbest(0, Translation(words)).split("|||")
    assert len(fields) == 4 and tuple(unescape(fields[1]).split()) == words
