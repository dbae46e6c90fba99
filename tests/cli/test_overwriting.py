import shutil

import pytest

from treeway import TreewayError
from treeway.cli.app import app


@pytest.fixture
def files(demo_model, demo_data, tmp_path, monkeypatch):
    """Returns the function that gives the content of each."""
    monkeypatch.chdir(tmp_path)
    shutil.copytree(demo_model, "model")
    shutil.copyfile(demo_data / "dev.en.conllu", "en")
    shutil.copyfile(demo_data / "dev.fr", "fr")
    for name in ("links", "saved", "words.f2e", "mine.py"):
        (tmp_path / name).write_text("\n" * 30)
    (tmp_path / "shortcut").symlink_to("fr")
    return lambda: {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()}


@pytest.mark.parametrize(
    "command",
    [
        "align en fr -o fr",
        "align en fr -o shortcut",
        "align en fr -o model/../fr",
        "align en fr --save en",
        "align en fr --load saved -o saved",
        "align en words.f2e --lexicon words",
        "align en fr --plugin mine.py -o mine.py",
        "align en fr -o new --save new",
        "align-trees en en --gold links -o links",
        "align-trees en en --tiger new new",
        "alignment-trees links -o links",
        "extract en fr links -o links",
        "extract en fr links --plugin mine.py -o mine.py",
        "lm fr -o fr",
        "rules model -o model/weights.json",
        "translate model en -o en",
        "translate model en -o model/manifest.json",
        "translate model en --glossary links -o links",
        "explain model en -o en",
        "train en fr -o fr",
        "train en fr -o .",
    ],
)
def test_no_output_replaces_an_input_or_another_output(files, command):
    before = files()
    with pytest.raises(TreewayError, match=r"replace the|both called|is not a model"):
        app(command.split(), standalone_mode=False)
    assert files() == before


def test_a_new_file_may_be_written_into_a_model(files, tmp_path):
    for _ in range(2):
        app("translate model en -o model/out --jobs 1".split(), standalone_mode=False)
    assert (tmp_path / "model" / "out").read_text("utf-8").count("\n") == 30
