"""Real treebanks and the output of real tools."""

import pytest

from treeway.formats.links import read_links
from treeway.formats.rule_text import read_rules
from treeway.formats.sentences import read_text
from treeway.lm.model import LanguageModel


@pytest.mark.parametrize("language", ["de", "en", "fr", "zh"])
def test_every_pud_treebank_loads_with_its_written_words(shared_data, language):
    path = shared_data / "pud" / f"{language}.conllu"
    assert (read_text(path).trees.heads == -1).sum() == 1000
    comments = [line for line in path.read_text("utf-8").split("\n") if line.startswith("# text =")]
    written = ["".join(comment.split()[3:]) for comment in comments]
    read = ["".join("".join(s.words).split()) for s in read_text(path, surface=True)]
    assert read == written


@pytest.mark.parametrize(
    ("pattern", "count", "loads"),
    [
        ("conllx.*", 2, lambda path: read_text(path).trees),
        ("parse.*", 7, lambda path: read_text(path).phrases),
        ("giza.*", 2, lambda path: len(read_links(path)) == 10),
        ("phrase-table.*", 2, lambda path: len(read_rules(path)["phrase"]) >= 50),
        ("lm.*", 2, lambda path: LanguageModel(path).score(["the"]) < 0),
    ],
)
def test_every_sample_of_a_format_that_is_read_loads(shared_data, pattern, count, loads):
    assert [bool(loads(path)) for path in shared_data.glob(f"formats/{pattern}")] == [True] * count
