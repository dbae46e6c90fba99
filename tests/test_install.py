"""Builds the package as users get it. Dependencies are borrowed, so no network is needed."""

import re
import shutil
import subprocess
import sys
import sysconfig
import tarfile
import venv
import zipfile
from pathlib import Path

import pytest

CHECKOUT = Path(__file__).parents[1]
FOLDERS = ["decoder", "plugins", "docs", "eval", "grammars", "tests"]
FILES = ["pyproject.toml", "setup.py", "MANIFEST.in", "README.md", "run"]
MADE_BY_A_BUILD = re.compile(r"^PKG-INFO$|^setup\.cfg$|\.(egg|dist)-info/|\.so$")
COMPILE_ONCE = """#!/bin/sh
# Runs the compiler, unless it has already made an object from the same preprocessed text.
set -e
case " $* " in *" -c "*) ;; *) exec "$@";; esac
for word; do [ "$last" != -o ] || object=$word; last=$word; done
"$@" -E -P
kept=$0.$(git hash-object "$object")
if [ -e "$kept" ]; then cp "$kept" "$object"; else "$@"; cp "$object" "$kept"; fi
"""

pytestmark = pytest.mark.install


@pytest.fixture(scope="module", autouse=True)
def quick_builds(tmp_path_factory):
    """The builds do not optimise, and share what they make from the same sources."""
    cache = tmp_path_factory.mktemp("cache")
    (cache / "once").write_text(COMPILE_ONCE)
    (cache / "once").chmod(0o755)
    settings = {"CFLAGS": "-O0", "CXXFLAGS": "-O0", "CYTHON_CACHE_DIR": str(cache / "cython")}
    if shutil.which("git"):  # Without it, there is one build.
        for name in ("CC", "CXX"):
            settings[name] = f"{cache / 'once'} {sysconfig.get_config_var(name)}"
    with pytest.MonkeyPatch.context() as patch:
        patch.delenv("PYTHONPATH", raising=False)
        for name, value in settings.items():
            patch.setenv(name, value)
        yield


def run(*command, cwd):
    done = subprocess.run(command, cwd=cwd, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout[-2000:] + done.stderr[-2000:]
    return done.stdout


@pytest.fixture
def project(tmp_path):
    copy = tmp_path / "project"
    copy.mkdir()
    built = shutil.ignore_patterns("*.so", "*.egg-info", "__pycache__", ".*", "build")
    for name in FOLDERS:
        shutil.copytree(CHECKOUT / name, copy / name, ignore=built)
    for name in FILES:
        shutil.copy(CHECKOUT / name, copy)
    return copy


def files_in(folder, pattern="**/*"):
    return {path.relative_to(folder).as_posix() for path in folder.glob(pattern) if path.is_file()}


def check_demo_after_installing(requirement, project):
    home = project.parent
    venv.create(home / "env")
    python = home / "env" / "bin" / "python"
    (site,) = (home / "env").glob("lib/python*/site-packages")
    (site / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    flags = ["--no-deps", "--no-build-isolation", "--ignore-installed", "--no-index"]
    run(python, "-m", "pip", "install", *flags, requirement, cwd=home)
    shutil.rmtree(project)

    kernel = "import treeway.corpus.kernels as k; print(k.__file__)"
    compiled = Path(run(python, "-c", kernel, cwd=home).strip())
    assert compiled.is_relative_to(site)
    assert compiled.suffix != ".py"
    assert (site / "treeway" / "search" / "feature.pxd").is_file()
    shown = run(home / "env" / "bin" / "treeway", "demo", cwd=home)
    assert float(re.search(r"BLEU ([0-9.]+)", shown)[1]) > 70


def test_a_wheel_built_from_the_source_archive(project):
    sources = files_in(project)
    packaged = files_in(project / "decoder", "treeway/**/*")
    packaged |= files_in(project / "plugins", "treeway_plugins/**/*")
    run(sys.executable, "-m", "build", "--no-isolation", "--outdir", "../dist", cwd=project)
    (archive,) = project.parent.glob("dist/*.tar.gz")
    (wheel,) = project.parent.glob("dist/*.whl")

    with tarfile.open(archive) as tar:
        archived = {file.name.partition("/")[2] for file in tar if file.isfile()}
    assert {name for name in archived if not MADE_BY_A_BUILD.search(name)} == sources
    with zipfile.ZipFile(wheel) as zipped:
        assert {name for name in zipped.namelist() if not MADE_BY_A_BUILD.search(name)} == packaged
    check_demo_after_installing(wheel, project)


@pytest.mark.skipif(not shutil.which("git"), reason="git is not installed")
def test_a_git_url(project):
    run("git", "init", cwd=project)
    run("git", "add", ".", cwd=project)
    author = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    run("git", *author, "commit", "--no-gpg-sign", "-m", "Start", cwd=project)
    check_demo_after_installing(f"git+{project.as_uri()}", project)
