import subprocess
import sys
import tomllib

import pytest
from typer.testing import CliRunner

from treeway import TreewayError
from treeway.cli.app import app
from treeway.cli.plugins import PluginKind
from treeway.host.registry import Kind


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda line: CliRunner().invoke(app, line.split(), catch_exceptions=False)


def test_the_new_package_of_each_kind_passes_its_own_test(run, tmp_path):
    assert [kind.name for kind in PluginKind] == [kind.name for kind in Kind]
    for kind in PluginKind:
        assert run(f"plugins new my-{kind} --kind {kind}").exit_code == 0
        project = tomllib.loads((tmp_path / f"my-{kind}" / "pyproject.toml").read_text())
        (module,) = project["project"]["entry-points"]["treeway"].values()
        assert (tmp_path / f"my-{kind}" / f"{module}.py").is_file()
    command = [sys.executable, "-m", "pytest", "-q"]
    assert f"{len(Kind)} passed" in subprocess.run(command, capture_output=True, text=True).stdout


@pytest.mark.parametrize("name", ["none", "iterator", "a_b-2"])
def test_any_name_gives_working_code(run, name):
    run(f"plugins new {name}")
    file = f"{name}/treeway_{name.replace('-', '_')}.py"
    assert run(f"plugins check {name} --plugin {file}").output.endswith("Passed.\n")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("../up", "small letters and digits"),
        ("hmm", "has the aligner 'hmm'"),
        ("order", "has the feature 'order'"),
        ("search", "a group of settings"),
        ("plugins", "treeway_plugins exists"),
        ("mine -o .", "exists already"),
    ],
)
def test_a_name_or_a_folder_that_is_taken_is_refused(run, tmp_path, arguments, cause):
    (tmp_path / "README.md").write_text("mine")
    with pytest.raises(TreewayError, match=cause):
        run(f"plugins new {arguments}")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def test_a_failure_is_shown_once_with_its_place_and_exits_with_1(run, tmp_path):
    run("plugins new mine")
    file = tmp_path / "mine" / "treeway_mine.py"
    file.write_text(file.read_text().replace("m // n", "m // self.shift"))
    failed = run(f"plugins check mine --plugin {file} --traceback")
    assert failed.exit_code == 1
    assert failed.output.count("(treeway_mine.py, line 24)") == 1
    assert "j * m // self.shift" in failed.output
    assert run(f"plugins --plugin {file} check mine --set mine.shift=1").exit_code == 0


def test_a_wrong_name_gets_the_nearest(run):
    with pytest.raises(TreewayError, match="no plugin named 'hmmm'; did you mean 'hmm'"):
        run("plugins check hmmm")


def test_the_demo_corpus_is_copied_but_replaces_nothing(run, tmp_path, demo_data):
    assert len(run("demo --data data").output.split()) == 6
    assert (tmp_path / "data" / "dev.fr").read_bytes() == (demo_data / "dev.fr").read_bytes()
    (tmp_path / "test.fr").write_text("mine")
    with pytest.raises(TreewayError, match=r"test\.fr exists already"):
        run("demo --data .")
    assert not (tmp_path / "dev.fr").exists()
