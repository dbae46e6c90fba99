import random
from itertools import combinations
from xml.etree import ElementTree

import pytest
from typer.testing import CliRunner

import treeway
from bracketed import bracketed
from random_trees import random_sentence
from tree_pairs import random_tree
from treeway import Sentence, TreewayError
from treeway.cli.app import app

PAIR = ("a red apple", "une pomme rouge")
LINKS = [(0, 0), (1, 2), (2, 1)]
KINDS = ["words", "nodes", "alignment-tree"]
BOXES = """texts => texts.map(text => {
    const box = text.getBoundingClientRect(), sheet = text.closest("svg").getBoundingClientRect();
    const inside = box.left >= sheet.left && box.right <= sheet.right;
    return {text: text.textContent, y: text.getAttribute("y"), inside, ...box.toJSON()};
})"""


def elements(picture, tag):
    return ElementTree.fromstring(picture.svg).findall(f".//{{*}}{tag}")


def texts(picture):
    return [element.text for element in elements(picture, "text")]


def curves(picture):
    """The words at the two ends of each link, and its colour."""
    words = [text for text in elements(picture, "text") if text.get("font-size") == "15"]
    at = {(word.get("x"), float(word.get("y")) > 50): word.text for word in words}
    found = {}
    for path in elements(picture, "path"):
        numbers = path.get("d")[1:].replace("C", " ").split()
        if "C" in path.get("d") and numbers[1] != numbers[-1]:
            found[at[numbers[0], False], at[numbers[-2], True]] = path.get("class")
    return found


def test_each_curve_joins_its_two_words():
    picture = treeway.draw(PAIR, LINKS)
    assert set(curves(picture)) == {("a", "une"), ("red", "rouge"), ("apple", "pomme")}
    assert picture._repr_svg_() == picture.svg


def test_links_against_gold():
    picture = treeway.draw(
        PAIR, [(0, 0), (1, 1), (0, 1)], gold=LINKS[:2], possible=[(0, 1), (2, 1)]
    )
    assert curves(picture) == {
        ("a", "une"): "good",
        ("a", "pomme"): "good",
        ("red", "pomme"): "bad",
        ("red", "rouge"): "muted",
    }


def test_an_alignment_tree_shows_its_operations_and_ranks():
    assert texts(treeway.draw(PAIR, LINKS, "alignment-tree"))[:5] == ["0", "2", "1", "R", "N"]
    inside_out = [(0, 1), (1, 3), (2, 0), (3, 2)]
    assert "2413" in texts(treeway.draw(("a b c d", "c a d b"), inside_out, "alignment-tree"))


def test_linked_phrases_share_a_number():
    pair = bracketed("(S (NP (D a) (N cat)) (V sleeps))"), bracketed("(P (GN (N chat)) (V dort))")
    picture = treeway.draw(pair, [(1, 0), (3, 2), (4, 3)], "nodes")
    assert {"S 1", "P 1", "NP 2", "GN 2"} < set(texts(picture))
    assert set(curves(picture)) == {("cat", "chat")}
    marked = treeway.draw(pair, [(3, 3)], "nodes", gold=[(4, 3)])
    assert {"S (1)", "NP 2!", "P (1) 2!"} < set(texts(marked))


@pytest.mark.parametrize("kind", KINDS)
def test_any_pair_gives_well_formed_svg_with_all_its_words(kind):
    rng, words = random.Random(0), ["<script>", "&", "a\x1bb", "قطة", "猫", "{}"]
    for _ in range(40):
        m, n = rng.randint(1, 7), rng.randint(1, 7)
        pair = random_sentence(rng, m, words), random_tree(rng, rng.choices(words, k=n))
        links = [(rng.randrange(m), rng.randrange(n)) for _ in range(rng.randrange(9))]
        shown = [word.replace("\x1b", "\ufffd") for side in pair for word in side.words]
        drawn = elements(treeway.draw(pair, links, kind), "text")
        assert [text.text for text in drawn if text.get("font-size") == "15"] == shown
    assert not texts(treeway.draw((Sentence([], []), Sentence([], [])), [], kind))


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((PAIR, [(0, 3)]), "0-3 points outside a pair of 3 and 3 words"),
        ((PAIR, [LINKS]), "links of one pair"),
        ((PAIR, LINKS, "word"), "did you mean 'words'"),
        ((PAIR, LINKS, "nodes"), "needs trees"),
        ((("a " * 2001, "b"), []), "takes 2,000"),
    ],
)
def test_a_mistake_is_named(arguments, cause):
    with pytest.raises(TreewayError, match=cause):
        treeway.draw(*arguments)


@pytest.fixture
def draw(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    files = {
        "en": "a red apple\n<script>alert(1)</script> WWW sleeps 猫が好き\n",
        "xx": "une pomme rouge\nتنام القطة الصغيرة\n",
        "links": "0-0 1-2 2-1\n1-1 2-0\n",
        "gold": "1-1 3?2 2-2\n",
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text, encoding="utf-8")
    return lambda line: CliRunner().invoke(app, ["draw", *line.split()], catch_exceptions=False)


def test_the_command_draws_what_the_library_draws(draw, tmp_path):
    draw("en xx links --only 1 -o one.svg")
    treeway.draw(PAIR, LINKS).save(tmp_path / "own.svg")
    assert (tmp_path / "one.svg").read_bytes() == (tmp_path / "own.svg").read_bytes()
    draw("en xx links --only 2 --gold gold --last -o two.svg")
    marks = curves(treeway.Picture((tmp_path / "two.svg").read_text(encoding="utf-8")))
    assert sorted(marks.values()) == ["bad", "good", "muted"]


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("-o out.svg", "holds one pair"),
        ("-o out.png", "not .png"),
        ("-o out.html --only 2-3", "asks for sentence 3, but the input has 2"),
        ("-o out.html --only 0", "numbers from 1"),
        ("-o out.html --gold gold", "give --last"),
        ("-o links", "would replace the input"),
    ],
)
def test_a_refused_command_writes_nothing(draw, tmp_path, flags, cause):
    with pytest.raises(TreewayError, match=cause):
        draw(f"en xx links {flags}")
    assert len(list(tmp_path.iterdir())) == 4


@pytest.mark.parametrize("width", [1200, 360])
def test_in_a_browser_words_keep_apart_and_arabic_runs_leftwards(draw, tmp_path, open_page, width):
    draw("en xx links --only 2 -o page.html")
    page = open_page(tmp_path / "page.html", width)
    boxes = page.eval_on_selector_all("text", BOXES)
    assert boxes[0]["text"] == "<script>alert(1)</script>"
    assert not page.locator("script").count()
    assert all(box["inside"] for box in boxes)
    for first, second in combinations(boxes[:4], 2):
        assert first["right"] < second["left"]
    for first, second in combinations(boxes[4:], 2):
        assert first["left"] > second["right"]
