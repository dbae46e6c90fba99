import pytest

from treeway import Corpus, Sentence, TreewayError
from treeway.formats.links import read_links

A3 = """\
# Sentence pair (7) source length 2 target length 3 alignment score : 1.5e-05
le chat dort
NULL ({ 1 }) cat ({ 2 }) sleeps ({ 3 })\x20
# Sentence pair (8) source length 3 target length 2 alignment score : 0.002
# })
NULL ({ }) ({ ({ 1 2 }) NULL ({ }) }) ({ })
"""


@pytest.fixture
def read(tmp_path):
    def read(text, *arguments, **flags):
        (tmp_path / "links").write_text(text)
        return list(read_links(tmp_path / "links", *arguments, **flags))

    return read


def test_it_is_recognised_and_any_word_may_occur(read):
    assert read(A3) == [[(0, 1), (1, 2)], [(0, 0), (0, 1)]]
    assert read(A3, target_first=True) == [[(1, 0), (2, 1)], [(0, 0), (1, 0)]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (A3.rpartition("NULL ({ }) ({")[0], "line 4: the file ends inside"),
        (A3[:-8], "line 6: expected NULL and 3 words"),
        (A3.replace("(8)", "(9)"), "line 4: pair 9 follows pair 7"),
        (A3.replace("{ 3 }", "{ 4 }"), "line 3: a position is not between 1 and 3"),
        (A3 + "0-0\n", "line 7: expected GIZA"),
    ],
)
def test_a_broken_file_is_refused_by_line(read, text, message):
    with pytest.raises(TreewayError, match=message):
        read(text)


def test_the_other_direction_is_suspected(read):
    pairs = [("abc", "ab"), ("ab", "abc")]
    corpus = Corpus.from_pairs([Sentence(list(side)) for side in pair] for pair in pairs)
    with pytest.raises(TreewayError, match=r"line 3: .*--links-target-first"):
        read(A3, corpus)


def test_real_output(shared_data):
    links = read_links(shared_data / "formats" / "giza.src-trg.A3.final")
    assert len(links) == 10
    assert links[0][:3] == [(0, 0), (1, 7), (2, 13)]
