"""What a release stored opens whole in every later one. `store.py` made the archives."""

import hashlib
import json
import tarfile
from pathlib import Path

import pytest

import treeway
from commands import run_treeway
from treeway.comparison.experiment import leaves
from treeway.comparison.results import as_json

DIGESTS = {
    "format-1.tar.xz": "db06a41189b53d0e",
    "format-2.tar.xz": "8af14b80bdbc33e0",
    "format-3.tar.xz": "88f2701c0154b1ee",
    "examples-1.zip": "3ea8a67308270bc9",
    "results-2.json": "711550382c99d4bf",
    "results-1.json": "5c998040d7c437dd",
}


@pytest.mark.parametrize("name", DIGESTS)
def test_no_archive_was_made_again(name):
    content = Path(__file__).with_name(name).read_bytes()
    assert hashlib.sha256(content).hexdigest().startswith(DIGESTS[name])


@pytest.fixture(scope="module", params=["format-1", "format-2", "format-3"])
def stored(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp(request.param)
    with tarfile.open(Path(__file__).with_name(f"{request.param}.tar.xz")) as tar:
        tar.extractall(folder, filter="data")
    return folder


@pytest.mark.parametrize("job", ["translate", "rules", "align", "align-trees", "classifier"])
def test_it_gives_the_answers_that_it_gave(stored, job):
    answers = json.loads((stored / "answers.json").read_bytes())
    commands = [command for command in answers if command.split()[0] == job]
    assert commands
    for command in commands:
        lines = run_treeway(stored, *command.split(), status=0).stdout.splitlines()
        assert any(lines) and lines == answers[command].splitlines(), command


def test_every_feature_has_what_it_learnt(stored):
    """The words alone could be right with a feature lost."""
    now = run_treeway(stored, "translate", "auto", "test.en.conllu", "--json", status=0).stdout
    then = (stored / "scored.jsonl").read_text("utf-8")
    for new, old in zip(*(map(json.loads, text.splitlines()) for text in (now, then)), strict=True):
        assert new["score"] == pytest.approx(old["score"], abs=0.01)
        for name, values in old["features"].items():
            assert new["features"][name] == pytest.approx(values, abs=0.01), name


@pytest.mark.parametrize("name", ["results-1.json", "results-2.json"])
def test_results_open_with_every_key(name):
    file = Path(__file__).with_name(name)
    results = treeway.Results.load(file)
    then, now = (dict(leaves(json.loads(text))) for text in (file.read_bytes(), as_json(results)))
    assert then.items() <= now.items()
    assert f"{then['tests.test.systems.ibm1.BLEU.score']:.2f} ±" in str(results)


def test_a_model_without_a_learnt_order_says_so(stored):
    arguments = ["test.en.conllu", "--set", "cover.order=learnt"]
    for model in ["lin2004.rules"] + ["lin2004"] * stored.name.startswith("format-1"):
        assert "train the model again" in run_treeway(stored, "translate", model, *arguments).stderr


def test_a_model_can_be_tuned_again(stored, tmp_path):
    sources = (stored / "few.en").read_text("utf-8").splitlines()[:10]
    before = treeway.load(stored / "raw").translate(sources)
    options = {"tuning": {"rounds": 1}}
    tuned = treeway.tune(stored / "raw", (sources, before), tmp_path / "raw", options=options)
    assert tuned.translate(sources) == before
    assert treeway.weights(tmp_path / "raw") != treeway.weights(stored / "raw")
