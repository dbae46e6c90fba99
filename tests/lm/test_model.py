import bz2
import gzip
import lzma
import re
from pathlib import Path

import pytest

from treeway import Sentence, Text, TreewayError
from treeway.formats.arpa import write_arpa
from treeway.lm.estimation import estimate
from treeway.lm.model import LanguageModel
from treeway.lm.settings import LanguageModelSettings

ARPA = b"""\\data\\
ngram 1=4
ngram 2=2

\\1-grams:
-2\t<unk>
-99\t<s>\t-0.5
-1\t</s>
-0.75\ttea\t-0.25

\\2-grams:
-0.125\t<s> tea
-0.5\ttea </s>

\\end\\
"""
# What KenLM's build_binary makes of ARPA, on a little-endian machine.
BINARY = Path(__file__).with_name("tea.kenlm").read_bytes()
TRIE = Path(__file__).with_name("tea-trie.kenlm").read_bytes()


@pytest.fixture
def load(tmp_path):
    def load(content):
        (tmp_path / "model").write_bytes(content)
        return LanguageModel(tmp_path / "model")

    return load


@pytest.mark.parametrize(
    "content",
    [
        ARPA,
        gzip.compress(ARPA),
        bz2.compress(ARPA),
        lzma.compress(ARPA),
        ARPA.replace(b"\n", b"\r\n"),
        ARPA.replace(b"\t", b" "),
        b"\xef\xbb\xbf" + ARPA,
        b"Made by some toolkit\n\n" + ARPA,
        BINARY,
        gzip.compress(BINARY),
        TRIE,
    ],
    ids=range(11),
)
def test_every_form_loads_silently_and_scores_alike(load, capfd, caplog, content):
    model = load(content)
    assert model.order == 2
    assert model.score(["tea"]) == -0.125 - 0.5
    assert model.score(["tea", "new"]) == -0.125 - 0.25 - 2 - 1
    assert capfd.readouterr() == ("", "")
    assert not caplog.messages


@pytest.mark.parametrize(
    ("content", "words", "score", "message"),
    [
        (ARPA.replace(b"-0.125", b"0.001"), ["tea"], -0.5, "above 0"),
        (ARPA.replace(b"</s>", b"pot"), ["tea"], -0.125 - 0.25 - 2, "</s> is missing"),
        (ARPA.replace(b"<unk>", b"pot"), ["new"], -0.5 - 100 - 1, "has no <unk>"),
        (ARPA.replace(b"tea", b"th\xe9"), ["thé"], -0.5 - 2 - 1, "not UTF-8"),
    ],
    ids=["positive", "no end", "no unknown", "latin-1"],
)
def test_a_repair_gets_one_notice(load, capfd, caplog, content, words, score, message):
    assert load(content).score(words) == score
    assert len(caplog.messages) == 1
    assert message in caplog.text
    assert capfd.readouterr().err == ""


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "neither an ARPA file"),
        (b"just some text\n", "neither an ARPA file"),
        (bytes(range(256)), "neither an ARPA file"),
        (ARPA.replace(b"ngram 2=2\n", b""), "of order 1;"),
        (b"\\data\\\n" + b"".join(b"ngram %d=1\n" % n for n in range(1, 8)), "of order 7;"),
        (ARPA.replace(b"2=2", b"2=99999999999"), "too short"),
        (ARPA.replace(b"2=2", b"2=3"), "damaged"),
        (ARPA.replace(b"-0.75", b"\xff"), "damaged"),
        (ARPA[:-20], "damaged"),
        (BINARY[:-40], "damaged"),
        (BINARY[:60], "damaged"),
    ],
    ids=range(11),
)
def test_a_bad_model_is_named_in_one_line(load, capfd, content, message):
    with pytest.raises(TreewayError, match=f"model is .*{message}") as raised:
        load(content)
    assert "\n" not in str(raised.value)
    assert capfd.readouterr().err == ""


@pytest.mark.parametrize(
    ("at", "byte"),
    [(88, 0), (95, 127), (108, 0), (147, 255)],
    ids=["order", "load", "count", "word id"],
)
def test_a_binary_that_would_crash_kenlm_is_refused_first(load, at, byte):
    with pytest.raises(TreewayError, match="damaged words or tables"):
        load(BINARY[:at] + bytes([byte]) + BINARY[at + 1 :])


def test_utf16_is_named_as_the_cause(load):
    with pytest.raises(TreewayError, match="model is UTF-16"):
        load(ARPA.decode().encode("utf-16"))


def test_a_missing_model_is_named(tmp_path):
    with pytest.raises(TreewayError, match="absent does not exist"):
        LanguageModel(tmp_path / "absent")


def test_any_token_is_an_ordinary_word(tmp_path):
    def trained_on(words):
        text = Text.from_sentences(Sentence(words[: n + 1]) for n in range(len(words)))
        write_arpa(estimate(text, LanguageModelSettings(3), tmp_path), tmp_path / "model.arpa")
        return LanguageModel(tmp_path / "model.arpa")

    awkward = ["<s>", "</s>", "<unk>", "<UNK>", "␛<s>", "a b", "a␛0020b", "a\rb", "\f", "\0", ""]
    awkward += ["\\end\\", "\\2-grams:", "#", "-1.5", "a\u2028b", "\xa0"]
    plain = [f"w{n}" for n in range(len(awkward))]
    assert trained_on(awkward).score(awkward) == trained_on(plain).score(plain)


def test_ordinary_words_keep_their_spelling(load):
    words = ["thé", "50%", "&amp;", "26\xa0000", "<b>", "\\", "|||"]
    assert list(map(load(ARPA).spelling, words)) == words


@pytest.mark.parametrize(("name", "order"), [("irstlm.3gram", 3), ("srilm-style.5gram", 5)])
def test_other_toolkits_models_load(shared_data, capfd, name, order):
    path = shared_data / f"formats/lm.{name}.arpa"
    model = LanguageModel(path)
    assert model.order == order
    bigrams = path.read_text().partition("\\2-grams:")[2]
    listed = float(re.search(r"^(\S+)\tof the\s", bigrams, re.MULTILINE)[1])
    _, (probability, length, _) = model.kenlm.full_scores("of the", bos=False, eos=False)
    assert (probability, length) == (pytest.approx(listed), 2)
    assert capfd.readouterr().err == ""
