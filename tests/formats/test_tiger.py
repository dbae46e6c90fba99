import pytest

from tree_pairs import random_corpus, shape
from treeway import TreewayError, read_sentences
from treeway.corpus.treebank import Treebank
from treeway.formats.tiger import format_tiger
from treeway.formats.treebanks import read_treebank

TIGER = """<?xml version="1.0" encoding="UTF-8"?>
<corpus><body>
<s id="a"><graph root="a_s"><terminals>
<t id="a_1" word="Tee" pos="NN"/><t id="a_2" word="will" pos="VM"/>
<t id="a_3" word="brühen" pos="VV"><secedge idref="a_s"/></t><t id="a_4" word="&amp;" pos="$("/>
</terminals><nonterminals>
<nt id="a_s" cat="S"><edge label="HD" idref="a_2"/><edge label="OC" idref="a_vp"/></nt>
<nt id="a_vp" cat="VP"><edge label="OA" idref="a_1"/><edge label="HD" idref="a_3"/></nt>
</nonterminals></graph></s>
</body></corpus>
"""


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8"):
        (tmp_path / "trees").write_text(text, encoding)
        return read_treebank(tmp_path / "trees")

    return read


def test_discontinuous_phrases_unattached_words_and_ids(read, caplog, tmp_path):
    treebank = read(TIGER)
    [sentence] = treebank.text
    assert sentence.words == ("Tee", "will", "brühen", "&")
    assert sentence.phrases.parents == (4, 5, 4, 5, 5, -1)
    assert sentence.phrases.edges == ("OA", "HD", "HD", "--", "OC", "--")
    assert sentence.heads == (2, -1, 1, 1)
    assert treebank.ids[0].nodes == ["a_1", "a_2", "a_3", "a_4", "a_vp", "a_s"]
    assert "1 unattached" in caplog.text
    assert list(read_sentences(tmp_path / "trees")) == [sentence]


@pytest.mark.parametrize("encoding", ["ISO-8859-1", "UTF-16"])
def test_the_declared_encoding_is_used(read, encoding):
    assert read(TIGER.replace("UTF-8", encoding), encoding).text[0].words[2] == "brühen"


def test_a_missing_root_is_added_without_an_id(read):
    treebank = read(TIGER.replace(' root="a_s"', ""))
    assert (treebank.text[0].phrases.labels[-1], treebank.ids[0].nodes[-1]) == ("VROOT", "")
    assert read("".join(format_tiger(treebank))).text[0] == treebank.text[0]


def test_round_trip(read):
    corpus, _ = random_corpus(40, ["<s>", '"', "&amp;", "26 000", "a\tb", "]]>"])
    written = Treebank.of(corpus.source, "trees")
    again = read("".join(format_tiger(written)))
    for sides in zip(written.text, written.ids, again.text, again.ids, strict=True):
        before, after = (
            dict(zip(sides[n + 1].nodes, shape(sides[n]), strict=True)) for n in (0, 2)
        )
        assert before == after


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('idref="a_1"', 'idref="a_9"', "line 3: the sentence a has an edge to 'a_9'"),
        ('idref="a_1"', 'idref="a_s"', "the sentence a has a phrase that contains itself"),
        ('<t id="a_2"', '<t id="a_1"', "two nodes with the id 'a_1'"),
        ('word="Tee"', "", "line 4: <t> has no word"),
        ("</body></corpus>", "", "cut short"),
        ("&amp;", "&", "line 5: the XML is broken"),
        ("<corpus>", '<!DOCTYPE c [<!ENTITY e "x">]><corpus>', "defines the entity 'e'"),
        ("<corpus>", '<!DOCTYPE c SYSTEM "c.dtd"><corpus id="&uuml;">', "&uuml; is not XML's"),
        ("<body>", "<a>" * 5000, "nested over 100 deep"),
        ("corpus>", "html>", "starts with <html>"),
    ],
)
def test_refusals(read, old, new, message):
    with pytest.raises(TreewayError, match=message):
        read(TIGER.replace(old, new))
