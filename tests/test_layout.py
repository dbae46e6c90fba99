import re
from pathlib import Path

import treeway

ROOT = Path(__file__).parents[1]
LAYERS = (
    "corpus raw grammar lm search formats reordering host model metrics "
    "training kit reports datasets cli"
).split()
TEMPLATES = ROOT / "decoder" / "treeway" / "kit" / "templates"
IMPORT = re.compile(r"(?m)^\s*(?:from|c?import) (treeway[\w.]*)")


def sources(folder):
    return [path for path in folder.rglob("*") if path.suffix in (".py", ".pyx", ".pxd", ".pyi")]


def test_each_folder_of_the_host_imports_only_from_those_above_it():
    for level, layer in enumerate(LAYERS):
        for path in set(sources(ROOT / "decoder" / "treeway" / layer)) - set(sources(TEMPLATES)):
            for module in IMPORT.findall(path.read_text("utf-8")):
                package, folder, *_ = module.split(".")
                assert package == "treeway", path
                assert folder not in LAYERS[level + 1 :], (path, module)


def test_built_in_plugins_use_only_public_names():
    for path in sources(ROOT / "plugins") + sources(TEMPLATES):
        text = path.read_text("utf-8")
        modules = {module for module in IMPORT.findall(text) if module.startswith("treeway.")}
        assert modules <= {"treeway.search.feature"}, path
        assert set(re.findall(r"(?<!from )\btreeway\.(\w+)", text)) <= set(treeway.__all__), path
