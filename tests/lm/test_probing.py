import random

import pytest

from treeway import Sentence, Text, TreewayError
from treeway.formats.arpa import write_arpa
from treeway.lm.estimation import estimate
from treeway.lm.model import LanguageModel
from treeway.lm.probing import write_probing
from treeway.lm.settings import LanguageModelSettings
from treeway.parallel import workers

WORDS = ["é" * (n % 11) + str(n) for n in range(60)]


def sentences(seed, count):
    rng, weights = random.Random(seed), [n**-1.5 for n in range(1, len(WORDS) + 1)]
    return [rng.choices(WORDS, weights, k=rng.randrange(12)) for _ in range(count)]


def both_formats(rows, settings, folder, jobs=1):
    folder.mkdir(exist_ok=True)
    model = estimate(Text.from_sentences(map(Sentence, rows)), settings, folder, jobs)
    write_arpa(model, folder / "arpa")
    write_probing(model, folder / "binary", jobs)
    return folder / "arpa", folder / "binary"


def walk(path, rows):
    """Each word's score and matched length, and which of the words lead to the same state."""
    model, states, found = LanguageModel(path), {}, []
    for words in rows:
        model.kenlm.BeginSentenceWrite(state := model.new_state())
        for word in [*words, "</s>"]:
            full = model.kenlm.BaseFullScore(state, word, state := model.new_state())
            number = states.setdefault(state, len(states))
            found.append((full.log_prob, full.ngram_length, full.oov, number))
    return found


@pytest.mark.parametrize("size", [2, 400])
@pytest.mark.parametrize("prune", [(), (0, 1), (2, 2)])
@pytest.mark.parametrize("order", range(2, 7))
def test_the_binary_scores_exactly_as_the_arpa_file(tmp_path, order, prune, size):
    rows = sentences(order, size)
    arpa, binary = both_formats(rows, LanguageModelSettings(order, prune), tmp_path)
    rows += [*sentences(0, 50), ["unseen", *rows[0]]]
    assert walk(binary, rows) == walk(arpa, rows)


@pytest.mark.parametrize("prune", [(), (1, 1, 2)])
def test_neither_file_depends_on_the_parts_or_the_jobs(tmp_path, monkeypatch, prune):
    rows, settings = sentences(1, 300), LanguageModelSettings(4, prune)
    whole = both_formats(rows, settings, tmp_path / "whole")
    monkeypatch.setattr(workers, "part_count", lambda need, jobs: 23)
    in_parts = both_formats(rows, settings, tmp_path / "parts", jobs=2)
    assert [file.read_bytes() for file in in_parts] == [file.read_bytes() for file in whole]


def test_a_word_id_out_of_range_is_refused(tmp_path):
    _, binary = both_formats([["tea"]], LanguageModelSettings(2), tmp_path)
    content, tea = binary.read_bytes(), bytes.fromhex("0c23e554aaed4140")
    assert tea + b"\3\0\0\0" in content
    binary.write_bytes(content.replace(tea + b"\3\0\0\0", tea + b"\3\0\0\x70"))
    with pytest.raises(TreewayError, match="damaged words"):
        LanguageModel(binary)
