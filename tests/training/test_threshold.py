import json

import pytest

import treeway
from treeway.model import systems


@pytest.mark.parametrize(
    ("large_from", "options", "threshold"),
    [(7, {}, 0.01), (6, {}, 0.3), (6, {"agreement": {"threshold": 0.01}}, 0.01)],
)
def test_a_large_corpus_leaves_out_doubtful_links(
    large_from, options, threshold, tmp_path, monkeypatch
):
    monkeypatch.setattr(systems, "LARGE_CORPUS_WORDS", large_from)
    pairs = ["a cat", "a dog", "the cat"], ["un chat", "un chien", "le chat"]
    treeway.train(*pairs, tmp_path / "model", without="network", options=options, jobs=1)
    manifest = json.loads((tmp_path / "model" / "manifest.json").read_bytes())
    assert manifest["options"]["agreement"]["threshold"] == threshold
