import json
import random
import re

import pytest
from typer.testing import CliRunner

import treeway
from random_trees import random_sentence
from treeway import Sentence, TreewayError
from treeway.cli.app import app
from treeway.formats.conllu import format_conllu
from treeway.reports.explanation.explain import account_of
from treeway.reports.explanation.terminal import as_text

RULES = """# treeway rules, format 1
cables ||| [1 câbles] ||| 0.9
(compound power) cables ||| [2 câbles] d' [1 alimentation] ||| 0.8
cat ||| [1 القطة الصغيرة] ||| 1
sleeps ||| [1 تنام] ||| 1
(nsubj cat) sleeps ||| [2 تنام] [1 القطة الصغيرة] ||| 1
"""
SHOWN = """\
Sentence 1
  power cables
  câbles d' alimentation

Source, with the rules that match each word
  cables            câbles           1
  └ compound power  d' alimentation  1

Rules, in the order of the translation
   1  câbles d' alimentation   -1.42  (compound power) cables ||| [2 câbles] d' [1 alimentation]
                                      cover -1.42

Total -1.42
  cover -1.42

Sentence 2 is empty

"""
CABLES = Sentence(["power", "cables"], [1, -1], ["NN", "NNS"], ["compound", "root"])
MARKUP = "<script>alert(1)</script>"
CAT = Sentence(["cat", "sleeps"], [1, -1], ["NN", "VB"], ["nsubj", "root"])
ODD = Sentence([MARKUP, '"><img>', "x" * 90], [1, -1, 1], ["A"] * 3, ["</svg>", "root", "dep"])
LEFT_OF = """(element, word) => {
    const texts = document.createTreeWalker(element, NodeFilter.SHOW_TEXT), range = new Range();
    while (!texts.nextNode().data.includes(word));
    const node = texts.currentNode, start = node.data.indexOf(word);
    range.setStart(node, start); range.setEnd(node, start + word.length);
    return range.getBoundingClientRect().left;
}"""


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "table").write_text(RULES, "utf-8")
    sentences = [CABLES, Sentence([], []), CAT, ODD]
    (tmp_path / "input").write_text("".join(map(format_conllu, sentences)), "utf-8")
    return lambda line: CliRunner().invoke(app, line.split(), catch_exceptions=False).stdout


def test_a_worked_example_on_the_terminal(run):
    """The score is log 0.8, less the cost of a rule that was seen once."""
    assert run("explain table input --only 1-2") == SHOWN


def test_json_has_the_same_derivation_and_the_links(run):
    first, empty, *_ = map(json.loads, run("translate table input --json").splitlines())
    (step,) = first["derivation"]
    assert (first["words"], first["links"]) == (
        ["câbles", "d'", "alimentation"],
        [[0, 1], [0, 2], [1, 0]],
    )
    assert (step["kind"], step["source"], step["target"]) == ("path", [0, 1], [0, 1, 2])
    assert step["rule"] in RULES and step["score"] == pytest.approx(-1.423, abs=1e-3)
    assert (empty["links"], empty["derivation"]) == ([], [])


@pytest.mark.parametrize("system", ["lin2004", "path", "phrase", "stssg", "mixed"])
def test_every_word_has_its_rule_and_the_shares_add_up(
    system, demo_corpus, demo_links, demo_test, tmp_path
):
    mixed = {"system": "path", "extractor": ["path", "phrase", "stsg"]}
    settings = mixed if system == "mixed" else {"system": system}
    model = treeway.train(demo_corpus, output=tmp_path, links=demo_links, jobs=1, **settings)
    rng, words = random.Random(0), ["the", "red", "apple", "eats", "zebra"]
    crossing = [random_sentence(rng, size, words) for size in (1, 5, 9)]
    plain = [Sentence(words)] if system in ("phrase", "mixed") else []
    for sentence in [*list(demo_test.source)[:5], *crossing, *plain]:
        account = account_of(model, 1, sentence, 3)
        derivation, best = account.derivation, account.best
        assert best.text == model.translate(sentence)
        assert sorted(derivation.behind_targets) == list(range(len(best.words)))
        assert sorted(derivation.behind_sources) == list(range(len(sentence)))
        if system in ("lin2004", "path"):
            breaks = sum(account.best.features.get("breaks", ()))
            assert sum(map(bool, derivation.behind_arcs)) + breaks == len(sentence) - 1
        parts = [*map(account.shares, best.steps), account.remainder]
        assert sum(sum(part.values()) for part in parts) == pytest.approx(best.score, abs=0.02)
        whole = {name for name, share in account.remainder.items() if abs(share) > 0.01}
        if system in ("phrase", "stssg"):  # The network reranks with all but its first 3 values.
            in_steps = [sum(step.features["network"][n] for step in best.steps) for n in range(3)]
            assert in_steps == pytest.approx(best.features["network"][:3], abs=0.01)
            whole.discard("network")
        assert whole <= {"language-model"}
        for other, shown in zip(account.others, account.runners_up, strict=True):
            assert " ".join(text for text, _ in shown.pieces).split() == list(other.words)
            assert any(differs for _, differs in shown.pieces)
            assert sum(shown.shares.values()) == pytest.approx(other.score - best.score, abs=0.01)
        assert best.text in repr(explanation := treeway.explain(model, sentence))
        assert explanation.picture.svg.count('font-size="15"') == len(sentence) + len(best.words)


def test_raw_text_is_explained_by_its_tokens(tmp_path):
    pairs = [("The tea.", "Le thé."), ("Drink the tea.", "Bois le thé."), ("Drink.", "Bois.")]
    corpus = treeway.Corpus.from_pairs([Sentence(side.split()) for side in pair] for pair in pairs)
    model = treeway.train(corpus, output=tmp_path, raw=("en", "fr"), system="phrase", jobs=1)
    lines = repr(treeway.explain(model, "The tea.")).splitlines()
    assert lines[1:3] == ["  the tea .", "  Le thé."]


def test_colour_adds_nothing_else_and_a_word_cannot_steer_the_terminal(demo_model):
    sentence = Sentence(["red", "\x1b[2Japple"], [1, -1])
    account = account_of(treeway.load(demo_model), 1, sentence, 2)
    coloured, plain = as_text(account, coloured=True), as_text(account)
    assert coloured != plain and "\x1b" not in plain
    assert re.sub("\x1b\\[[0-9]+m", "", coloured).split() == plain.split()


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("-o one.svg", "holds one sentence"),
        ("-o page.pdf", "not .pdf"),
        ("-o page.html --only 9", "the input has 4"),
        ("-o input", "would replace the input"),
    ],
)
def test_a_refused_command_writes_nothing(run, tmp_path, flags, cause):
    with pytest.raises(TreewayError, match=cause):
        run(f"explain table input {flags}")
    assert len(list(tmp_path.iterdir())) == 2


def test_a_page_stops_at_its_limit_with_a_notice(run, tmp_path, monkeypatch, caplog):
    monkeypatch.setattr("treeway.cli.reports.PAGE_LIMIT", 3)
    run("explain table input -o page.html")
    assert (tmp_path / "page.html").read_text("utf-8").count("<section") == 3
    assert "--only chooses others" in caplog.text


@pytest.mark.parametrize("width", [1200, 360])
def test_in_a_browser_markup_stays_text_and_arabic_runs_leftwards(run, tmp_path, open_page, width):
    run("explain table input -o page.html")
    page = open_page(tmp_path / "page.html", width)
    page.eval_on_selector_all("details", "all => all.forEach(each => each.open = true)")
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    assert not page.locator("script, img").count()
    for place in (".source", ".target", "svg", ".rules"):
        assert MARKUP in page.locator(f"#sentence-4 {place}").text_content()

    def left_of(place, word):
        return page.locator(f"#sentence-3 {place}").last.evaluate(LEFT_OF, word)

    for place in (".target", "svg"):
        assert left_of(place, "تنام") > left_of(place, "القطة") > left_of(place, "الصغيرة")
    if width > 360:  # In a rule, each bracket stays to the left of its own words.
        rule = ".rule:has-text('nsubj')"
        lefts = [left_of(rule, text) for text in ("[2", "تنام", "[1", "الصغيرة", "القطة")]
        assert lefts == sorted(lefts)


def test_a_notebook_shows_the_page_that_is_saved(demo_model, demo_test, tmp_path, open_page):
    explanation = treeway.explain(treeway.load(demo_model), demo_test.source[0], runners_up=2)
    explanation.save(tmp_path / "page.html")
    notebook = f"<meta charset=utf-8>{explanation._repr_html_()}"
    (tmp_path / "notebook.html").write_text(notebook, "utf-8")
    saved, frame = (
        open_page(tmp_path / "page.html"),
        open_page(tmp_path / "notebook.html").frames[1],
    )
    assert frame.locator("main").text_content() == saved.locator("main").text_content()
    assert saved.locator(".runners-up tr:has(mark)").count() == 2
    tag = saved.locator(".tag span").first.evaluate("tag => getComputedStyle(tag).backgroundColor")
    word = saved.locator("svg text", has_text=re.compile("^la$")).first
    assert word.evaluate("word => getComputedStyle(word).fill") == tag
