"""`treeway.compare`, with no file in between, and the notices in its results."""

import json
import re

import pytest

import treeway
from treeway.errors import ArgumentError

SOURCES = [f"the cat {n} sleeps here" for n in range(6)]
TARGETS = [f"le chat {n} dort ici" for n in range(6)]
POOR = [line.replace("chat", "chien") for line in TARGETS]
PHRASES = {"system": "phrase", "aligner": "ibm1", "without": "network"}


def test_lists_tokens_open_files_and_paths_compare_alike(tmp_path):
    (file := tmp_path / "poor").write_text("\n".join(POOR))
    with file.open() as opened:
        outputs = {"list": POOR, "tokens": map(str.split, POOR), "open": opened, "path": file}
        systems = {name: {"output": output} for name, output in outputs.items()}
        results = treeway.compare({"data": {"test": (SOURCES, TARGETS)}, "systems": systems})
    assert results.translations == {"test": dict.fromkeys(outputs, POOR)}
    for scores in results.tests["test"].systems.values():
        assert scores["BLEU"].score == pytest.approx(treeway.score(POOR, TARGETS).bleu)
    assert "output=6 sentences" in str(results)
    assert list(tmp_path.iterdir()) == [file]


def test_corpora_in_memory_train_what_their_files_do(demo_data, demo_corpus, demo_test, demo_links):
    def translations(train, test):
        systems = {"a": {"system": "lin2004", "links": demo_links}}
        experiment = {"data": {"train": train, "test": test}, "systems": systems}
        return treeway.compare(experiment, jobs=1).translations["test"]["a"]

    files = [[demo_data / f"{x}.en.conllu", demo_data / f"{x}.fr"] for x in ("train", "test")]
    assert translations(demo_corpus, demo_test) == translations(*files)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"experiment": 3}, "experiment takes"),
        ({"experiment": "nowhere.toml"}, "nowhere.toml does not exist"),
        ({"seed": "one"}, "seed takes"),
        ({"system": {"output": [1, 2]}}, "systems.a.output[0] takes"),
        ({"system": {"output": POOR[1:]}}, "the output of 'a' has 5 sentences"),
        ({"system": {"options": {"search": 3}}}, "[systems.a]: options takes"),
        ({"system": {"options": {"search": {"beam": "wide"}}}}, "search.beam takes a whole"),
    ],
)
def test_a_wrong_argument_is_named(keywords, message):
    data, keywords = dict.fromkeys(("train", "test"), (SOURCES, TARGETS)), dict(keywords)
    experiment = {"data": data, "systems": {"a": keywords.pop("system", PHRASES)}}
    with pytest.raises(ArgumentError, match=re.escape(message)):
        treeway.compare(**{"experiment": experiment, **keywords})


@pytest.mark.parametrize("options", [{"ibm1": 3}, {"ibm1": {1: 2}}, {3: {}}, {"ibm1": "a=1"}])
def test_malformed_options_are_named(options):
    with pytest.raises(ArgumentError, match="options takes a dict of dicts"):
        treeway.align(SOURCES, TARGETS, aligner="ibm1", options=options)


def test_notices_reach_every_form_of_the_results_and_outlast_the_cache(tmp_path):
    (plugin := tmp_path / "wary.py").write_text(
        "import logging, treeway\n"
        "class Wary:\n"
        "    name = 'wary'\n"
        "    def align(self, corpus):\n"
        "        logging.getLogger('treeway').warning('only <guesses>')\n"
        "        return [[(i, i) for i in range(5)] for _ in corpus]\n"
        "@treeway.hookimpl\n"
        "def treeway_word_aligners():\n"
        "    return [Wary]\n"
    )
    wary = PHRASES | {"aligner": "wary"}
    experiment = {
        "data": dict.fromkeys(("train", "test"), (SOURCES, TARGETS)),
        "systems": {
            "first": wary,
            "sharing": wary | {"options": {"search": {"beam": 3}}},
            "other": PHRASES,
        },
    }
    runs = []
    for _ in ("fresh", "reused"):
        runs.append(results := treeway.compare(experiment, tmp_path, plugins=plugin, jobs=1))
        stored = json.loads((tmp_path / "results.json").read_text("utf-8"))
        assert ["only <guesses>" in one["notices"] for one in stored["systems"].values()] == [
            1,
            1,
            0,
        ]
        assert "translations" not in stored
        assert "note on sharing: only <guesses>" in str(results)
        page = (tmp_path / "report.html").read_text("utf-8")
        assert "note on first: only &lt;guesses&gt;" in page
    assert runs[0] == runs[1]  # The costs too, so nothing was run again.


def test_a_feature_that_a_system_never_calls_is_noted_once(tmp_path):
    (plugin := tmp_path / "whole.py").write_text(
        "import treeway\n"
        "class Whole:\n"
        "    name, weights = 'whole', {'nothing': 1.0}\n"
        "    def score_rule(self, rule):\n"
        "        return 0\n"
        "@treeway.hookimpl\n"
        "def treeway_features():\n"
        "    return [Whole]\n"
    )
    data = dict.fromkeys(("train", "test"), (SOURCES, TARGETS))
    experiment = {"data": data, "systems": {"a": PHRASES | {"features": "whole"}}}
    for _ in ("fresh", "reused"):
        results = treeway.compare(experiment, cache=tmp_path / "cache", plugins=plugin, jobs=1)
        assert str(results).count("note on a: the feature 'whole' is never called") == 1
