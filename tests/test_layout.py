"""The layers of docs/architecture.md hold for every module, and the tests mirror the source."""

import ast
import re
from pathlib import Path

import pytest

import treeway

ROOT = Path(__file__).parents[1]
HOST, PLUGINS = ROOT / "decoder" / "treeway", ROOT / "plugins" / "treeway_plugins"
TEMPLATES = HOST / "kit" / "templates"
LAYERS = (
    "errors arguments progress platforms files parallel corpus raw subwords lm grammar search "
    "search.cover formats host metrics reordering alignment model translation tuning training "
    "reports serving comparison kit datasets demo cli __main__ __init__"
).split()
"""Each imports only from those before it. `__init__` stands for the public names."""
TESTS_WITHOUT_SOURCE = {"docs", "eval", "grammars", "stored", "support"}

STATEMENT = re.compile(r"(?m)^[ \t]*(?:from +([\w.]+) +)?c?import +(\([^)]*\)|[\w., ]+)")
BY_NAME = re.compile(r"""(?:import_module|__import__)\(\s*f?["']([\w.]+)""")


def sources(folder):
    suffixes = (".py", ".pyi", ".pyx", ".pxi", ".pxd")
    return {path for path in folder.rglob("*") if path.suffix in suffixes}


def dotted(path):
    return ".".join(path.relative_to(ROOT).with_suffix("").parts[1:])


def imports(text, module):
    """The full name of everything that a module imports, at its top or in a function."""
    names = set(BY_NAME.findall(text))
    for origin, listed in STATEMENT.findall(re.sub("#.*", "", text)):
        if dots := len(origin) - len(origin.lstrip(".")):
            origin = ".".join([*module.split(".")[:-dots], origin[dots:]])
        for item in filter(str.strip, listed.strip("()").split(",")):
            names.add(f"{origin.rstrip('.')}.{item.split()[0]}".lstrip("."))
    return names


def imports_of(path, package):
    names = imports(path.read_text("utf-8"), dotted(path))
    return {name for name in names if name.partition(".")[0] == package}


def layer(name):
    known = [one for one in LAYERS if f"{name}.".startswith(f"treeway.{one}.")]
    return known[-1] if known else "__init__"


def test_every_way_to_import_is_seen():
    text = """
import os, treeway.cli as c
from treeway import (
    kit,  # not (this)
    train as t,
)
from treeway.search.kernels cimport Chart
def later():
    from ..model import folder
    from . import links
    import_module("treeway_plugins")
"""
    inside = "cli kit train search.kernels.Chart model.folder corpus.links".split()
    expected = {"os", "treeway_plugins", *(f"treeway.{name}" for name in inside)}
    assert imports(text, "treeway.corpus.text") == expected


def test_every_module_of_the_host_is_in_a_layer_and_no_layer_is_empty():
    modules = set(map(dotted, sources(HOST)))
    assert {name for name in modules if layer(name) == "__init__"} == {"treeway.__init__"}
    assert set(map(layer, modules)) == set(LAYERS)


def test_each_layer_imports_only_from_those_before_it():
    upward = [
        f"{dotted(path)} imports {name}"
        for path in sources(HOST) - sources(TEMPLATES)
        for name in imports_of(path, "treeway")
        if LAYERS.index(layer(name)) > LAYERS.index(layer(dotted(path)))
    ]
    assert sorted(upward) == []


def test_the_host_imports_no_plugin():
    assert [path for path in sources(HOST) if imports_of(path, "treeway_plugins")] == []


def test_plugins_use_only_public_names():
    for path in sources(ROOT / "plugins") | sources(TEMPLATES):
        used = re.findall(r"\btreeway\.[\w.]+", path.read_text("utf-8"))
        for name in {*imports_of(path, "treeway"), *used} - {"treeway"}:
            is_compiled_base = f"{name}.".startswith("treeway.search.feature.")
            assert is_compiled_base or name.split(".")[1] in treeway.__all__, (path, name)


NOT_EVERYWHERE = re.compile(
    r"""\b(?:import|from) \ (?:fcntl|resource|pwd|grp|termios|pty)\b
    | \bsys\.platform | \bos\.name\b | ["']/(?:proc|dev|sys|tmp)\b
    | \bSIG(?:KILL|HUP|PIPE|ALRM|CHLD|QUIT|STOP|USR\d)
    | \bsignal\.(?:alarm|pause|pthread_|setitimer) | \bmmap\.(?:MADV|MAP|PROT)_
    | \bos\.(?:fork|register_at_fork|killpg|setsid|nice|sysconf|sched_|wait|mkfifo|uname|pread
        |path\.relpath|pwrite|posix_|get(?:e?[ug]id|loadavg|pgid))""",
    re.VERBOSE,
)


def modules_with(pattern):
    files = sources(HOST) | sources(PLUGINS)
    return {dotted(path) for path in files if re.search(pattern, path.read_text("utf-8"))}


def test_only_one_module_uses_what_some_platform_lacks():
    assert modules_with(NOT_EVERYWHERE) == {"treeway.platforms"}


def test_processes_are_forked_only_by_modules_that_ask_whether_they_can():
    forking = modules_with('"fork"')
    assert forking == {"treeway.parallel.processes", "treeway.parallel.isolation"}


def test_no_text_file_is_opened_in_the_locales_encoding():
    def lacks_one(call):
        text = ast.unparse(call)
        is_text = call.func.attr != "open" or re.search(r"open\((\)|'[rwax]\+?')", text)
        return is_text and "utf-8" not in text

    calls = (
        (dotted(path), node)
        for path in [*HOST.rglob("*.py"), *PLUGINS.rglob("*.py")]
        for node in ast.walk(ast.parse(path.read_bytes()))
        if isinstance(node, ast.Call)
        and getattr(node.func, "attr", "") in ("open", "read_text", "write_text")
    )
    assert [(module, call.lineno) for module, call in calls if lacks_one(call)] == []


def folders(root, files):
    return {path.parent.relative_to(root) for path in files} - {Path()}


@pytest.fixture(scope="module")
def source_folders():
    plugins = {"plugins" / folder for folder in folders(PLUGINS, sources(PLUGINS))}
    return folders(HOST, sources(HOST)) | plugins | {Path("plugins")}


def test_every_folder_of_tests_has_its_source(source_folders):
    tests = folders(ROOT / "tests", sources(ROOT / "tests"))
    assert tests - source_folders == set(map(Path, TESTS_WITHOUT_SOURCE))


def test_every_layer_and_kind_of_plugin_has_its_tests(source_folders):
    for folder in source_folders:
        if folder.parent in (Path(), Path("plugins")):
            assert any((ROOT / "tests" / folder).rglob("test_*.py")), folder
