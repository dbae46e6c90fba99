import pytest

from treeway import Sentence, TreewayError
from treeway.formats.sentences import read_corpus, read_sentences

WORD_LINE = "1\ttea\ttea\tNOUN\tNN\t_\t0\troot\t_\t_\n"


@pytest.fixture
def file(tmp_path):
    def file(content, name="input"):
        (tmp_path / name).write_bytes(content.encode())
        return tmp_path / name

    return file


def words(sentences):
    return [sentence.words for sentence in sentences]


def test_only_spaces_and_tabs_separate_words(file):
    content = "  a \t b  \n\n26\xa0000 c\u3000d e\rf\n"
    expected = [("a", "b"), (), ("26\xa0000", "c\u3000d", "e\rf")]
    assert words(read_sentences(file(content))) == expected


@pytest.mark.parametrize(
    "content",
    [
        "# is a sign\nso is %\n",
        "#\n\n#tag\n",
        "# 1 fan\n1 more\n",
        "1 2 3 4 5 6 7 8 9 10\n",
        "1\t2\t3\t4\t5\t6\t7\t8\t9\t10\n",
        "1\tman\tand\this\tdog\twalk\tto\tthe\tsea\t.\n",
        "2 men in red hats eat 3 apples today .\n",
        "1.5 litres\n",
        "1\n",
        "||| | [X] * ( # _ &amp; <s> </s> <unk> NULL\n",
        "<s> is a word\n",
    ],
)
def test_text_that_resembles_another_format_is_text(file, content):
    expected = [Sentence(tuple(line.split())) for line in content.splitlines()]
    assert list(read_sentences(file(content))) == expected


@pytest.mark.parametrize(
    ("content", "line"),
    [
        (WORD_LINE.replace("\t", " "), 1),
        ("1\ttea\ttea\tNOUN\n", 1),
        ("1\ttea\t_\tNN\tNN\t_\n", 1),
        (WORD_LINE.replace("\t0\t", "\tzero\t"), 1),
        (WORD_LINE.replace("1", "7"), 1),
        ("# sent_id = 1\ntea\n", 2),
        ("# text = tea\n1\ttea\n", 2),
        ("Loading the parser\n" + WORD_LINE, 2),
    ],
)
def test_broken_conllu_is_not_taken_for_text(file, content, line):
    with pytest.raises(TreewayError, match=f"input, line {line}:"):
        list(read_sentences(file(content)))


def test_a_sentence_comes_before_the_next_is_read(file):
    sentences = read_sentences(file(WORD_LINE + "\n\0"))
    assert next(sentences).words == ("tea",)


def test_an_overlong_sentence_is_refused_by_line(file):
    with pytest.raises(TreewayError, match="input, line 2: the sentence has 4 words"):
        list(read_sentences(file("a b c\na b c d\n"), max_words=3))


def test_a_corpus_may_mix_formats(file):
    [pair] = read_corpus(file(WORD_LINE, "en"), file("du thé\n", "fr"))
    assert pair.source.heads == (-1,)
    assert pair.target == Sentence(("du", "thé"))


def test_unequal_sides_name_both_files_and_counts(file):
    with pytest.raises(TreewayError, match=r"fr has 2 sentences but .*en has 3"):
        read_corpus(file("a\nb\n\n", "en"), file("x\ny\n", "fr"))


def test_standard_input_cannot_be_both_sides():
    with pytest.raises(TreewayError, match="only one"):
        read_corpus("-", "-")


@pytest.mark.parametrize(
    "content",
    [
        "a b ||| x\n\nc |||\n||| y\n",
        "a\tb\t|||\tx\n|||\nc ||| \n ||| y\n",
        "a b\tx\t\n\t\nc\t\n\ty\n",
    ],
)
def test_one_file_may_hold_both_sides(file, content):
    corpus = read_corpus(file(content))
    assert words(corpus.source) == [("a", "b"), (), ("c",), ()]
    assert words(corpus.target) == [("x",), (), (), ("y",)]


@pytest.mark.parametrize(
    ("content", "first", "dropped"),
    [
        ('"a"\t"x"\n"b"\t"y"\n', ("a",), True),
        ('"say "" a """\tx\nb\ty\n', ("say", '"', "a", '"'), True),
        ('"a , b"\tx\nb\ty\n', ("a", ",", "b"), True),
        ('" a "\t" x "\nb\ty\n', ('"', "a", '"'), False),
        ('" a , b "\tx , y\n', ('"', "a", ",", "b", '"'), False),
        ('"a""b"\tsay " x\n', ('"a""b"',), False),
    ],
)
def test_only_a_spreadsheets_quotes_are_dropped(file, caplog, content, first, dropped):
    assert read_corpus(file(content)).source[0].words == first
    assert ("as spreadsheets write them" in caplog.text) == dropped


def test_bars_are_a_word_in_a_file_of_columns(file):
    assert words(read_corpus(file("a ||| b\tx\nc\ty\n")).source) == [("a", "|||", "b"), ("c",)]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("a ||| x\nb y\n", "line 2: there is no ' "),
        ("a\tx\nb y\n", "line 2: there is no tab"),
        ("a ||| x\nb ||| y ||| z\n", "line 2: there is more than one"),
        ("a\tx\t0.9\n", "line 1: there is more than one tab"),
        ("plain words\n", "line 1: .*two files"),
        (WORD_LINE, "one side only"),
    ],
)
def test_a_line_that_is_no_pair_is_named(file, content, message):
    with pytest.raises(TreewayError, match=message):
        read_corpus(file(content))
