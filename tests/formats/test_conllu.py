import pytest

from treeway import Sentence, TreewayError
from treeway.formats.conllu import format_conllu
from treeway.formats.sentences import read_sentences, read_text


def row(word_id, form, head="_", relation="dep", upos="X", xpos="_"):
    return f"{word_id}\t{form}\t_\t{upos}\t{xpos}\t_\t{head}\t{relation}\t_\t_\n"


def tree(*heads):
    return "".join(row(n, f"w{n}", head) for n, head in enumerate(heads, 1)) + "\n"


CONTRACTED = (
    row(1, "parle", 0)
    + row("1.1", "elided")
    + row("2-3", "du")
    + row(2, "de", 4)
    + row(3, "le", 4)
    + row(4, "thé", 1)
    + "\n"
)


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        (tmp_path / "trees").write_text(content, encoding="utf-8")
        return list(read_sentences(tmp_path / "trees", **options))

    return read


def test_a_tree_has_heads_from_zero_and_the_finer_tag(read):
    content = row(1, "cats", 2, "nsubj", "NOUN", "NNS") + row(2, "purr", 0, "root", "VERB")
    expected = Sentence(("cats", "purr"), (1, -1), ("NNS", "VERB"), ("nsubj", "root"))
    assert read("# a remark\n" + content) == [expected]


def test_only_whole_numbers_are_nodes(read):
    [sentence] = read(CONTRACTED)
    assert (sentence.words, sentence.heads) == (("parle", "de", "le", "thé"), (-1, 3, 3, 0))


def test_the_surface_has_a_tree_only_without_ranges(read):
    contracted, plain = read(CONTRACTED + tree(0, 1), surface=True)
    assert contracted == Sentence(("parle", "du", "thé"))
    assert plain.heads == (-1, 0)


def test_only_a_block_that_names_a_sentence_can_be_an_empty_one(read):
    content = f"# newdoc\n\n# sent_id = 1\n\n\n\n{tree(0)}# text =\n\n# the end\n"
    assert [len(sentence) for sentence in read(content)] == [0, 1, 0]


@pytest.mark.parametrize(
    "respell",
    [
        lambda text: text.rstrip("\n"),
        lambda text: text.replace("\n", " \t\n"),
        lambda text: text.replace("\t", " \t "),
        lambda text: text.replace("\t_\t_\n", "\n"),
        lambda text: "\n\n" + text.replace("\n\n", "\n\n\n"),
    ],
)
def test_padding_and_the_last_two_columns_do_not_matter(read, respell):
    clean = tree(3, 4, 0, 3) + tree(0)
    assert read(respell(clean)) == read(clean)


def test_a_sentence_may_be_thousands_of_words_deep(read):
    [sentence] = read(tree(*range(3000)))
    assert sentence.heads == tuple(range(-1, 2999))


@pytest.mark.parametrize(
    ("written", "heads"),
    [((2, 0, 0), (1, -1, 1)), (("_", 0, 1), (1, -1, 0)), (("_", "_", "_"), (-1, 0, 0))],
)
def test_loose_words_join_the_first_root_with_one_notice(read, caplog, written, heads):
    sentences = read(tree(0) + tree(*written) * 2)
    assert [sentence.heads for sentence in sentences] == [(-1,), heads, heads]
    [message] = caplog.messages
    assert "repaired 2 trees" in message
    assert "line 3" in message


@pytest.mark.parametrize(
    ("broken", "message"),
    [
        (tree(0, 3, 2), "line 5: word 2 .*cycle"),
        (tree(1), "line 4: word 1 .*cycle"),
        (tree(0, 9), "line 5: word 2 has its head outside"),
        (row("1-2", "du") + tree(0, 9), "line 6: word 2 has its head outside"),
        (tree(0, -1), "line 5: the HEAD is '-1'"),
        (tree(0, "x"), "line 5: the HEAD is 'x'"),
        (row(1, "a", 0) + row(3, "b", 1), "line 5: word 2 is due"),
        (row(1, "a", 0) + row(1, "b", 0), "line 5: .*blank line between"),
        (row(1, "a", 0) + "# text = b\n" + row(1, "b", 0), "line 5: a comment"),
        (row(1, "a", 0) + "2\tb\t_\tX", "line 5: .*this has 4"),
        (row(1, "a\tb", 0), "line 4: .*this has 11"),
        (row(1, "", 0), "line 4: the FORM column is empty"),
        (row("1-2", "du") + row(1, "de", 0), "line 5: .*inside a range"),
        ("just some words\n", "line 4: .*10 columns"),
    ],
)
def test_a_broken_sentence_is_named_by_its_line(read, broken, message):
    with pytest.raises(TreewayError, match=f"trees, {message}"):
        read(tree(0) + "# sent_id = 2\n" + broken)


def test_a_block_has_what_ud_asks_for(read):
    tags, relations = ("NNP", "VERB", "."), ("nsubj", "root", "punct")
    sentence = Sentence(("tom", "runs", "."), (1, -1, 1), tags, relations, upos=("PROPN", "", "?"))
    assert (block := format_conllu(sentence, 7, "Tom  runs.")) == (
        "# sent_id = 7\n# text = tom runs.\n"
        "1\ttom\t_\tPROPN\tNNP\t_\t2\tnsubj\t_\t_\n"
        "2\truns\t_\tVERB\t_\t_\t0\troot\t_\tSpaceAfter=No\n"
        "3\t.\t_\tX\t.\t_\t2\tpunct\t_\t_\n\n"
    )
    assert read(block) == [sentence]
    assert "# text = tom runs .\n" in format_conllu(sentence, 7, "Tom ran.")


def test_udpipe_keeps_the_place_of_an_empty_sentence():
    udpipe = pytest.importorskip("ufal.udpipe")
    sentences = [Sentence(["a"], [-1]), Sentence(()), Sentence(["b"], [-1])]
    reader, found, names = udpipe.InputFormat.newConlluInputFormat(), udpipe.Sentence(), []
    reader.setText("".join(map(format_conllu, sentences, (1, 2, 3))))
    while reader.nextSentence(found):
        names.append(found.getSentId())
    assert names == ["1", "2", "3"]


def test_what_is_written_reads_back(read):
    sentences = [
        Sentence(("#", "26 000", "_", "|||"), (2, 2, -1, 2), tuple("ABCD"), tuple("abcd")),
        Sentence((), ()),
    ]
    assert read("".join(map(format_conllu, sentences))) == sentences


@pytest.mark.parametrize(
    ("name", "count"),
    [
        ("pud/fr.conllu", 1000),
        ("pud/zh.conllu", 1000),
        ("formats/conllx.quechua.conll", 5),
        ("formats/conllx.conll2007-esp.conll", 4),
    ],
)
def test_real_treebanks_are_read(shared_data, name, count):
    text = read_text(shared_data / name)
    assert len(text) == count
    assert (text.trees.heads == -1).sum() == count
