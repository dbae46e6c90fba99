import json

import pytest

from treeway.formats.links import format_links


@pytest.fixture
def plain(demo_corpus, demo_links, tmp_path):
    for name, text in (("en", demo_corpus.source), ("fr", demo_corpus.target)):
        (tmp_path / name).write_text("".join(" ".join(s.words) + "\n" for s in text), "utf-8")
    (tmp_path / "links").write_text("".join(f"{format_links(own)}\n" for own in demo_links))
    return "en", "fr"


def test_plain_text_trains_phrases_which_can_be_taken_away_and_brought_back(
    treeway, plain, tmp_path
):
    treeway("train", *plain, "--links", "links", "-o", "model")
    manifest = json.loads((tmp_path / "model" / "manifest.json").read_text())
    assert list(manifest["plugins"]["extractors"]) == ["phrase"]
    table = treeway("rules", "model", "--format", "moses").stdout
    extracted = treeway("extract", *plain, "links", "--extractor", "phrase", "--format", "moses")
    assert extracted.stdout == table

    (tmp_path / "table").write_text(table + "zebra ||| zèbre ||| 1 1 1 1\n", "utf-8")
    treeway("train", *plain, "--links", "links", "--phrase-table", "table", "-o", "own")
    text = "the cat drinks milk\nzebra\n"
    ours, own = (treeway("translate", model, input=text).stdout for model in ("model", "own"))
    assert own == ours.replace("zebra", "zèbre") != ours


def test_a_model_of_trees_uses_its_phrases_on_plain_text(treeway, plain, demo_data, tmp_path):
    treeway("train", demo_data / "train.en.conllu", "fr", "--links", "links", "-o", "model")
    done = treeway("translate", "model", input="the cat\nthe cat\n")
    assert done.stdout == "le chat\nle chat\n"
    assert done.stderr.count("phrases") == 1
    (tmp_path / "terms").write_text("cat\tmatou\n")
    assert "matou" in treeway("translate", "model", "--glossary", "terms", input="the cat").stdout
    (tmp_path / "terms").write_text("cat\tmatou\ncat\tminet\n")
    assert (
        "line 2" in treeway("translate", "model", "--glossary", "terms", input="", status=2).stderr
    )


def test_node_links_from_a_file_or_an_aligner_add_rules(treeway, tmp_path):
    (tmp_path / "en").write_text("(S (NP (D the) (N cat)) (V sleeps))\n" * 2)
    (tmp_path / "fr").write_text("(S (NP (D le) (N chat)) (V dort))\n" * 2)
    (tmp_path / "links").write_text("0-0 0-2 1-1 2-2\n" * 2)  # 0-2 is wrong.
    (tmp_path / "nodes").write_text("3-3 4-4\n" * 2)
    extract, rule = ("extract", "en", "fr", "links", "--extractor", "stsg"), "(NP the cat) ||| (NP"
    assert rule not in treeway(*extract).stdout
    assert rule in treeway(*extract, "--node-links", "nodes").stdout
    train = ("train", "en", "fr", "--links", "links", "-o", "model", "--system", "stsg")
    treeway(*train, "--constraint", "dirc", "--node-links", "nodes")
    assert rule in treeway("rules", "model").stdout
    treeway(*train, "--tree-aligner", "tinsley")
    assert "tinsley" in (tmp_path / "model" / "manifest.json").read_text()


@pytest.mark.parametrize(
    ("flags", "problem"),
    [
        (["--system", "stsg"], "no source trees"),
        (["--constraint", "ewos"], "trees on both sides"),
        (["--constraint", "both"], "one of words, nodes"),
        (["--system", "path", "--tree-aligner", "tinsley"], "no extractor"),
        (["--extractor", "stsg", "--extractor", "stssg"], "two extractors"),
        (["--system", "path", "--phrase-table", "en"], "needs a system with phrases"),
    ],
)
def test_a_mistake_gets_one_message(treeway, plain, flags, problem):
    done = treeway("train", *plain, "--links", "links", "-o", "model", "-q", *flags, status=2)
    assert problem in done.stderr
