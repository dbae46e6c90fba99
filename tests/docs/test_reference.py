import re
from pathlib import Path

import treeway
from treeway.cli.plugins import shown
from treeway.host.options import defaults
from treeway.host.registry import Kind, Registry
from treeway.training.plan import SETTINGS

ROOT = Path(__file__).parents[2]
DOCS = ROOT / "docs"


def test_the_example_plugins_train_and_translate(demo_corpus, demo_links, demo_test, tmp_path):
    files = []
    for number, code in enumerate(
        re.findall(r"(?s)```python\n(.*?)```", (DOCS / "plugins.md").read_text())
    ):
        files.append(tmp_path / f"example{number}.py")
        files[-1].write_text(code)
    chosen = {"extractor": "word-for-word", "features": ["letters", "stutter"]}
    model = treeway.train(
        demo_corpus, output=tmp_path / "m", links=demo_links, plugins=files, **chosen
    )
    (best,) = model.nbest(treeway.Sentence(["zz", "zz", "apple"], [2, 2, -1]), 1)
    assert best.text == "zz zz pomme"
    assert (best.features["letters"], best.features["stutter"]) == ((5,), (1,))


def test_the_documented_defaults_are_the_real_ones():
    pages = ("rules.md", "translating.md", "features.md", "alignment-trees.md")
    text = "".join((DOCS / page).read_text() for page in pages)
    documented = dict(re.findall(r"(?m)^\| `([\w-]+\.[a-z_]+)` \| ?(\S*) \|", text))
    registry = Registry()
    plugins = [*registry.entries(Kind.EXTRACTOR), *registry.entries(Kind.FEATURE)]
    classes = SETTINGS | {e.name: e.cls for e in plugins if e.origin.startswith("treeway ")}
    real = {
        f"{name}.{option}": shown(default)
        for name, cls in classes.items()
        for option, default in defaults(cls).items()
    }
    documented |= {f"stssg{key[4:]}": own for key, own in documented.items() if key[:5] == "stsg."}
    assert documented == real


def test_every_public_name_exists_and_is_documented():
    text = (DOCS / "library.md").read_text()
    for name in treeway.__all__:
        assert getattr(treeway, name)
        assert re.search(rf"`{name}\b", text), name


def test_links_between_pages_lead_somewhere():
    for page in [ROOT / "README.md", *DOCS.glob("*.md"), ROOT / "grammars" / "README.md"]:
        for target in re.findall(r"\]\((?!http)([^)#]+)", page.read_text()):
            assert (page.parent / target).exists(), (page.name, target)
