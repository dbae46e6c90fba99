"""Comparisons of given outputs, which need no training."""

import pytest
import sacrebleu

from experiments import run, write_lines
from treeway import TreewayError
from treeway.comparison.differences import marked
from treeway.comparison.ngrams import Derivation, add_rules, differing_ngrams
from treeway.comparison.plots import Axis
from treeway.comparison.references import Texts
from treeway.comparison.results import Ngram, Ngrams
from treeway.comparison.scoring import by_frequency, score_test
from treeway.training.cache import Cache

REFERENCES = [f"le chat {n} dort sur le tapis" + " rouge" * (n % 4) for n in range(20)]
FAIR = [line.replace("tapis", "lit") for line in REFERENCES]
POOR = [line.replace("chat", "chien") for line in FAIR]
LUCKY = [REFERENCES[0], POOR[1], *FAIR[2:]]


@pytest.fixture
def folder(tmp_path):
    sources = [f"cat {n}" for n in range(20)]
    write_lines(tmp_path, en=sources, fr=REFERENCES, fair=FAIR, poor=POOR, lucky=LUCKY)
    return tmp_path


def test_each_system_gets_its_scores_and_a_verdict(folder, capsys):
    outputs = {"base": "fair", "up": "fr", "down": "poor", "close": "lucky", "same": "fair"}
    systems = "".join(f'systems.{name}.output = "{file}"\n' for name, file in outputs.items())
    found = run(folder, f'data.test = ["en", "fr"]\n{systems}')["tests"]["test"]["systems"]
    for metric in ("BLEU", "chrF", "TER"):
        verdicts = [scores[metric]["verdict"] for scores in found.values()]
        assert verdicts == ["baseline", "better", "worse", "no clear difference", "no difference"]
        assert (found["same"][metric]["difference"], found["same"][metric]["p"]) == (0, 1)
    bleu = sacrebleu.corpus_bleu(POOR, [REFERENCES], tokenize="none").score
    assert found["down"]["BLEU"]["score"] == pytest.approx(bleu)
    assert (folder / "out" / "down.txt").read_text().splitlines() == POOR
    for text in (capsys.readouterr().out, (folder / "out" / "results.md").read_text("utf-8")):
        assert any(f"{bleu:.2f}" in line and "worse" in line for line in text.splitlines())
        assert "tok:tercom" in text


def test_several_references_and_test_sets(folder):
    experiment = """
        data.test.one = ["en", "fr"]
        data.test.two = ["en", "fr", "fair"]
        systems.only.output = {one = "poor", two = "fair"}
    """
    one, two = run(folder, experiment)["tests"].values()
    assert one["systems"]["only"]["BLEU"]["score"] < 50
    assert two["systems"]["only"]["BLEU"]["score"] == pytest.approx(100)
    assert two["signatures"]["chrF"].startswith("nrefs:2")
    assert (folder / "out" / "only.txt").read_text().splitlines() == POOR
    assert (folder / "out" / "only.two.txt").read_text().splitlines() == FAIR


def test_bleu_by_length_is_that_of_the_sentences_of_each_length(folder):
    results = run(folder, 'data.test = ["en", "fr"]\nsystems.a.output = "fair"')
    found = results["tests"]["test"]["bleu_by_length"]
    assert (found["parts"], found["sizes"]) == (["7", "8", "9", "10"], [5, 5, 5, 5])
    wanted = [sacrebleu.corpus_bleu(FAIR[n::4], [REFERENCES[n::4]]).score for n in range(4)]
    assert found["systems"]["a"] == pytest.approx(wanted)


def test_several_seeds_give_their_mean_and_their_spread(tmp_path):
    texts = Texts(REFERENCES, [REFERENCES], {"a": [FAIR, POOR]})
    found = score_test(texts, {}, Cache(tmp_path)).systems["a"]["BLEU"]
    fair, poor = (sacrebleu.corpus_bleu(output, [REFERENCES]).score for output in (FAIR, POOR))
    assert found.seeds == pytest.approx([fair, poor])
    assert (found.score, found.spread) == pytest.approx(((fair + poor) / 2, (fair - poor) / 2**0.5))


def test_word_f1_by_frequency():
    texts = Texts([""], [["le le chat dort"]], {"a": [["le chien dort dort dort"]]})
    found = by_frequency(texts, {"le": 1000, "dort": 2}, str.split)
    assert (found.parts, found.sizes) == (["0", "1–2", "1000+"], [1, 1, 2])
    assert found.systems["a"] == pytest.approx([0, 50, 200 / 3])


def test_names_stay_text_in_markdown(folder):
    run(folder, 'data.test = ["en", "fr"]\nsystems."<b>|*".output = "fair"')
    assert r"| \<b\>\|\* |" in (folder / "out" / "results.md").read_text("utf-8")


def test_differences_are_marked():
    old, new = marked("ici un gros chien".split(), "un gros chat ici".split(), ["un", "chat"])
    assert old == [("moved", "ici"), ("same", "un gros"), ("wrong", "chien")]
    assert new == [("same", "un gros"), ("right", "chat"), ("moved", "ici")]


@pytest.mark.parametrize(
    ("values", "ticks"),
    [([-7.5, 1.3], [-8, -6, -4, -2, 0, 2]), ([0.02, 0.29], [0, 0.1, 0.2, 0.3]), ([0], None)],
)
def test_an_axis_encloses_its_values_in_round_numbers(values, ticks):
    assert Axis.around(values).ticks == (ticks or [-1, -0.5, 0, 0.5, 1])


METRICS = """import sacrebleu, treeway
class Misses:
    name, lower_is_better = "misses", True
    def __init__(self, cost: int = 1):
        self.cost = cost
    def measure(self, translations, references, sources):
        return [self.cost * (one not in own) for one, own in zip(translations, references)]
class OwnBleu:
    name = "<own>"
    def measure(self, translations, references, sources):
        for one, own in zip(translations, references):
            bleu = sacrebleu.sentence_bleu(one, own, tokenize="none")
            yield [*bleu.counts, *bleu.totals, bleu.sys_len, bleu.ref_len]
    def score(self, totals):
        sums = totals.astype(int).tolist()
        return sacrebleu.BLEU.compute_bleu(sums[:4], sums[4:8], *sums[8:], "exp").score
@treeway.hookimpl
def treeway_metrics():
    return [Misses, OwnBleu]
"""


def test_a_metric_plugin_gets_the_test_of_the_built_in_ones(folder, capsys):
    (folder / "metrics.py").write_text(METRICS)
    experiment = """
        plugins = ["metrics.py"]
        metrics.misses.cost = 3
        data.test = ["en", "fr"]
        systems = {base.output = "fair", close.output = "lucky", up.output = "fr"}
    """
    found = run(folder, experiment, metric=["<own>"])["tests"]["test"]["systems"]
    for scores in found.values():
        for key, value in scores["BLEU"].items():
            assert scores["<own>"][key] == pytest.approx(value), key
    assert [scores["misses"]["score"] for scores in found.values()] == pytest.approx([3, 2.85, 0])
    assert found["up"]["misses"]["verdict"] == "better"
    assert "Δmisses" in capsys.readouterr().out
    assert "<own>" not in (folder / "out" / "report.html").read_text("utf-8")
    with pytest.raises(TreewayError, match="no metric named 'mises'; did you mean 'misses'"):
        run(folder, experiment, metric=["mises"])


def test_each_difference_in_n_grams_is_listed_once():
    references = ["a black cat", "a black cat sleeps", "a dog"]
    outputs = {"old": [["a cat", "a cat sleeps", "a dog"]], "new": [[*references[:2], "a"]]}
    (found,) = differing_ngrams(Texts(references, [references], outputs), str.split).values()
    assert found.gains == [Ngram("black", 2, 0, [1, 2])]
    assert found.losses == [Ngram("dog", 1, 0, [3])]


def test_an_n_gram_gets_the_rules_that_wrote_its_words_however_they_are_cut():
    ngrams = {"new": Ngrams([Ngram("L'eau", 2, 0, [1, 2])], [])}
    texts = Texts([], [], {"new": [["L'eau coule", "L'eau"]]})
    steps = [("the", [0]), ("flows", [2]), ("the water", [0, 1])]
    derivations = {
        1: Derivation("L'eau coule", ["l'", "eau", "coule"], steps),
        2: Derivation("L'eau, not as it was scored", ["l'", "eau"], [("other", [0, 1])]),
    }
    add_rules(ngrams, "new", texts, lambda lines: derivations)
    assert ngrams["new"].gains[0].rules == ["the water", "the"]
