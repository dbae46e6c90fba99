"""What people really translate, through models of a few model-written sentences."""

import random
import re
import tarfile
from collections import Counter
from pathlib import Path
from types import SimpleNamespace
from xml.etree import ElementTree

import pytest

import treeway
from commands import run_treeway
from treeway import Sentence, Translation, Translator, TreewayError

PAIRS = [
    ("A dog runs in the snow.", "Un chien court dans la neige."),
    ("A man runs in Boston.", "Un homme court à Boston."),
    ("The dog runs.", "Le chien court."),
    ("A man sees a dog.", "Un homme voit un chien."),
    ("The dog sees the ball.", "Le chien voit le ballon."),
    ("The dog sees a red ball.", "Le chien voit un ballon rouge."),
    ("A red dog runs.", "Un chien rouge court."),
    ("The ball is red.", "Le ballon est rouge."),
    ("The snow is in Boston.", "La neige est à Boston."),
    ("A ball is in the snow.", "Un ballon est dans la neige."),
    ("Note: The dog sees a man.", "Remarque : Le chien voit un homme."),
    ("A dog sees a ball.", "Un chien voit un BALLON."),
    ("A man runs.", "Un homme court."),
    ("A man runs.", "Il file."),
    ("Jean-Luc", "Jean-Luc"),
    ("Anne-Sophie", "Anne-Sophie"),
    ("A man sees %s.", "Il le voit."),
]
CHAIN = """
import treeway

class Chain:
    name = "chain"

    def parse(self, sentences):
        return [treeway.Sentence(each.words, [*range(1, len(each)), -1]) for each in sentences]

class Letters:
    name, languages = "letters", ("zh",)

    def tokenise(self, text, language):
        return list(text.replace("!", "?"))

@treeway.hookimpl
def treeway_parsers():
    return [Chain]

@treeway.hookimpl
def treeway_tokenisers():
    return [Letters]
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("real")
    (folder / "mine.py").write_text(CHAIN)
    return folder


def trained(path, pairs, raw=("en", "fr"), **more):
    more = more if "parser" in more else {"system": "phrase", "without": "network"} | more
    return treeway.train(*map(list, zip(*pairs, strict=True)), path, raw=raw, jobs=1, **more)


@pytest.fixture(scope="module")
def model(folder):
    return trained(folder / "model", PAIRS)


@pytest.fixture(scope="module")
def cover(folder):
    chosen = {"system": "lin2004", "parser": "chain", "plugins": folder / "mine.py"}
    return trained(folder / "cover", PAIRS, **chosen)


@pytest.fixture(scope="module")
def released(folder):
    with tarfile.open(Path(__file__).parents[1] / "stored" / "format-1.tar.xz") as tar:
        tar.extractall(folder / "old", [m for m in tar if m.name.startswith("raw")], filter="data")
    return treeway.load(folder / "old" / "raw")


KEPT = [
    *(
        "%s",
        "%1$s",
        "%-10.*lld",
        "%(name)s",
        "%s.%s",
        "%@",
        "%1",
        "%DOG%",
        "{dog}",
        "{}",
        "{0:.2f}",
    ),
    *("{{ dog | red }}", "{{{dog}}}", "${dog:-red}", "$dog", "$(dog runs)", "#{dog}", ":dog"),
    *("<%= dog %>", "{n, number}", "[[red dog]]", '<x id="1"/>', "<dog>", "`a  dog`", "--dog=red"),
    *("<code>a dog</code>", '<span translate="no">a dog</span>', "-dog", "/dog/red.txt", "~/dog"),
    *(r"C:\dog\red", "dog/red.py", "*.dog", "dog_runs", "dog.runs()", "dog::red", "Ctrl+A", "#dog"),
    *("https://example.org/a_(dog)?b=%20#c", "dog@example.org", "__name__"),
]


@pytest.mark.parametrize("kept", KEPT)
def test_a_placeholder_stands_for_a_word(model, kept):
    assert model.translate(f"{kept} sees a dog.") == f"{kept} voit un chien."
    assert model.translate(f"The dog sees {kept}.") == f"Le chien voit {kept}."


@pytest.mark.parametrize(
    ("source", "translation"),
    [
        ("A man sees a <b>red</b> ball.", "Un homme voit un ballon <b>rouge</b>."),
        ("A man sees a **red** _ball_.", "Un homme voit un _ballon_ **rouge**."),
        ('<a href="x>y">A dog</a> runs.', '<a href="x>y">Un chien</a> court.'),
        ("A <i>red <b>dog</b></i> runs.", "Un <i><b>chien</b> rouge</i> court."),
        ("A [red dog](a/b_(c)) runs.", "Un [chien rouge](a/b_(c)) court."),
        (
            "<p> A dog runs.</p><p>a man<br/>runs</p>",
            "<p> Un chien court.</p><p>un homme<br/>court</p>",
        ),
        (
            'A <a href="%20a">red</a> <a href="%2F">dog</a> runs.',
            'Un <a href="%2F">chien</a> <a href="%20a">rouge</a> court.',
        ),
        ("<b>A dog\nruns</b>", "<b>Un chien\ncourt</b>"),
        ("A <b>dog runs</i>.", "Un <b>chien court</i>."),
        ("A dog <!-- a man --> runs<img src=a>.", "Un chien <!-- a man --> court<img src=a>."),
        ("&lt;dog&gt; &amp; 50%% r&#117;ns", "&lt;chien&gt; &amp; 50%% court"),
        ("<u>D</u>og", "<u>Chien</u>"),
        ("<b>A dog</b>runs", "<b>Un chien</b> court"),
        ("The <b>Ball</b> is red.", "Le <b>Ball</b> est rouge."),
        ("A <b>Red Dog</b> Runs.", "Un <b>Chien rouge</b> court."),
        ("A dog sees <b>Ada</b> Zola.", "Un chien voit <b>Ada</b> Zola."),
        ("H<sub>2</sub>O %dkB", "H<sub>2</sub>O %dkB"),
        ("&Dog", "&Chien"),
        (
            "{n, plural, one {# dog} other {# man}}",
            "{n, plural, one {# chien} other {# homme}}",
        ),
        ("{% if dog %}A dog{% endif %}", "{% if dog %}Un chien{% endif %}"),
        ("## A dog runs.", "## Un chien court."),
        ("(a) The dog runs.\r\n  - [x] a ball\n\n", "(a) Le chien court.\r\n  - [x] un ballon\n\n"),
        ("| dog | man |\n|---|---|", "| chien | homme |\n|---|---|"),
        ("```\na dog\n```\n a dog ", "```\na dog\n```\n un chien "),
        ("Man: The dog runs.", "Man: Le chien court."),
        (
            "😀 The dog runs 🇫🇷 A dog 👩🏽\u200d💻 runs",
            "😀 Le chien court 🇫🇷 Un chien 👩🏽\u200d💻 court",
        ),
        ("[INFO] The dog runs?! ✓ A dog", "[INFO] Le chien court ?! ✓ Un chien"),
        ("A d\u00adog\u200bruns.", "Un chien court."),
        ("\u2068{a}\u2069 sees שלום.", "\u2068{a}\u2069 voit שלום."),
        ("A dog sees \u2068{a}\u2069.", "Un chien voit \u2068{a}\u2069."),
        ("<b></b> ", "<b></b> "),
        ("A Dog Runs in the Snow", "Un chien court dans la neige"),
        ("THE BALL IS IN BOSTON", "Le ballon est à Boston"),
        ("A dog RUNS.", "Un chien court."),
        ("A dog sees Ada-Zola Red - a ball-dog.", "Un chien voit Ada-Zola Red - un ballon-chien."),
        ("A dog sees Ada Red.", "Un chien voit Ada Red."),
        ("the dog runs. A dog runs.", "le chien court. Un chien court."),
        ('the dog sees: "A dog runs."', 'le chien voit : "Un chien court."'),
    ],
)
def test_worked_examples(model, source, translation):
    assert model.translate(source) == translation


def test_a_label_that_training_saw_is_translated(model):
    assert model.translate("Note: The dog runs.").startswith("Remarque")


def test_a_file_loses_its_padding_but_for_that_of_a_list(model, tmp_path):
    (tmp_path / "in").write_text("(a) a dog\n  a  dog \n  - a `b  c`\n")
    assert model.translate(tmp_path / "in") == ["(a) un chien", "un chien", "  - un `b  c`"]


def test_tokens_with_a_tree_keep_their_placeholders(model):
    words = ["{dog}", "sees", "<b>", "a", "dog", "</b>"]
    assert model.translate(Sentence(words, [1, -1, 4, 4, 1, 4])) == "{dog} voit <b> un chien </b>"


def test_a_truecased_tree_gets_its_capital_back(model):
    assert model.translate(Sentence(["a", "dog", "runs", "."], [1, 2, -1, 2])) == "Un chien court."


@pytest.mark.parametrize(
    ("source", "words", "text"),
    [
        ("x", "« mot %s", "mot"),
        ("x", "( mot ) &amp; 5 %% \u2010", "(mot) & 5 %"),
        ("<b>x</b>", "a & b < c", "<b>a &amp; b &lt; c</b>"),
        ("%d x", "%d % mot", "%d %% mot"),
        ("{a} x", "l' %s }", "l’{a}"),
    ],
)
def test_what_the_rules_make_up_does_no_harm(model, source, words, text):
    decoder = SimpleNamespace(
        decode_each=lambda *_, **__: [[Translation(tuple(words.split()))]], needs_trees=False
    )
    assert Translator(decoder, _preprocessor=model._preprocessor).translate(source).lower() == text


def test_lists_and_explanations_cover_all_segments(model):
    text = "<li>{a} runs</li><li>a dog</li>"
    found = model.nbest(text, 4, explain=True)
    assert len({each.text for each in found}) == 4 and found[0].text == model.translate(text)
    assert [each.score for each in found] == sorted((each.score for each in found), reverse=True)
    source = model.prepare(text).words
    links = {source[i]: found[0].words[j] for i, j in found[0].links}
    assert links == {"{a}": "{a}", "runs": "court", "a": "un", "dog": "chien"}
    assert "chien" in repr(treeway.explain(model, text))


def test_a_users_pattern_is_stored_and_can_be_replaced(tmp_path):
    own = trained(tmp_path / "m", PAIRS, options={"raw": {"pattern": "§[a-z ]+§"}})
    assert own.translate("§red dog§ runs.") == "§red dog§ court."
    other = treeway.load(tmp_path / "m", options={"raw": {"pattern": r"\bdog\b"}})
    assert other.translate("The dog runs.") == "Le dog court."
    with pytest.raises(TreewayError, match=r"raw\.pattern is not a regular expression"):
        treeway.load(tmp_path / "m", options={"raw": {"pattern": "("}})


def test_arguments_that_training_swapped_keep_their_meaning(tmp_path):
    """Each is known only by its place, so the translation must not use the swapping rule."""
    pairs = [(f"{w} %s of %s", f"%2$s no %1$s {w}o") for w in ("row", "key", "view", "rule")]
    model = trained(tmp_path / "m", [*pairs, ("of", "no")], options={"raw": {"remember": False}})
    assert model.translate("row {a} of {b}").startswith("{b} no {a}")
    (best,) = model.nbest("row %s of %s", 1, explain=True)
    assert [i for i, j in sorted(best.links, key=lambda link: link[1]) if i in (1, 3)] == [1, 3]


class Reckless:
    """A decoder that drops, repeats, invents and shuffles words, and links them at random."""

    needs_trees = False

    def __init__(self, rng):
        self.rng = rng

    def decode_each(self, requests, **_):
        return [self.decode(*request) for request in requests]

    def decode(self, sentence, fixed):
        rng, pairs = self.rng, []
        for at, word in enumerate(sentence.words):
            if at in fixed:
                pairs += [(at, each) for each in fixed[at]]
                continue
            for each in rng.choices(
                [word, word, "mot", "%s", "`code`", "<", "&"], k=rng.randrange(3)
            ):
                pairs.append((rng.choice([at, at, rng.randrange(len(sentence))]), each))
        rng.shuffle(pairs)
        links = tuple((origin, at) for at, (origin, _) in enumerate(pairs))
        return [Translation(tuple(word for _, word in pairs), links=links)]


def random_text(rng, asides, depth=0):
    """Well-formed XML. `asides` gains all that must come through, each unlike the others."""
    pieces = []
    for _ in range(rng.randrange(1, 5)):
        n, chance = len(asides) + 10, rng.random()
        if chance < 0.25 and depth < 3:
            name = rng.choice(["b", "li"])
            asides.append(opening := f'<{name} id="{n}">')
            pieces.append(f"{opening}{random_text(rng, asides, depth + 1)}</{name}>")
        elif chance < 0.6:
            kinds = [
                "%Ns",
                "%Nd",
                "%N$s",
                "{aN}",
                "$aN_",
                "--aN-b",
                "/aN/b",
                '<x id="N"/>',
                "&#87N;",
            ]
            asides.append(rng.choice([*kinds, "`a N`", "<!--N-->"]).replace("N", str(n)))
            pieces.append(asides[-1])
        else:
            pieces.append(
                rng.choice(["a red dog", "The Ball", "RUNS", "犬", "שלום", ",", "\n", "😀"])
            )
    return " ".join(pieces)


@pytest.mark.parametrize("kind", ["best", "fast", "cover", "released", "reckless"])
def test_what_is_set_aside_comes_out_once_unchanged(model, cover, released, folder, kind):
    rng = random.Random(15)
    chosen = {
        "best": model,
        "fast": treeway.load(folder / "model", search="fast"),
        "cover": cover,
        "released": released,
        "reckless": Translator(Reckless(rng), _preprocessor=model._preprocessor),
    }[kind]
    for _ in range(300 if kind == "reckless" else 25):
        text = random_text(rng, asides := [])
        for found in (each.text for each in chosen.nbest(text, 1 if kind == "released" else 3)):
            assert Counter(map(found.count, asides)).keys() <= {1}, (text, found)
            for kept in (r"%\d*[sd]", "\n", "😀"):
                assert re.findall(kept, found) == re.findall(kept, text), (text, found)
            assert "`code`" not in found
            if "<" in text:
                ElementTree.fromstring(f"<all>{found}</all>")


@pytest.mark.parametrize("sign", ["<", "{", "%", "<b>", "{{", "<a b='", "[", "*", "&"])
def test_thousands_of_one_sign_come_through_or_are_refused(model, sign):
    try:
        assert model.translate(sign * 3000).count(sign[0]) == 3000 * sign.count(sign[0])
    except TreewayError as error:
        assert "the limit is 2,000" in str(error)


def test_tags_nested_thousands_deep(model):
    def nested(text):
        return "<b>" * 3000 + text + "</b>" * 3000

    assert model.translate(f"A {nested('dog')} runs.") == f"Un {nested('chien')} court."


def test_a_released_model_keeps_its_tokens_and_its_capitals(released):
    assert released.prepare("EU:ssa").words == ("EU", ":", "ssa")
    assert released.translate("the boy eats.")[0].isupper()


def test_case_follows_the_training_pairs(tmp_path):
    pairs = [(a.lower(), b) for a, b in PAIRS[:5]] + [("THE DOG RUNS", "LE CHIEN COURT")]
    model = trained(tmp_path / "m", [*pairs, ("dog", "chien")])
    assert model.translate(["a dog runs.", "A DOG RUNS"]) == ["Un chien court.", "UN CHIEN COURT"]


@pytest.mark.parametrize(
    ("language", "seen", "given"),
    [
        ("tr", "bir ışık", "Işık"),
        ("tr", "bir iş", "İŞ"),
        ("de", "eine Straße", "STRASSE"),
        ("el", "ένα φώς", "ΦΩΣ"),
    ],
)
def test_each_language_folds_in_its_own_way(tmp_path, language, seen, given):
    pairs = [(seen, "a thing"), (seen.split()[0], "a")]
    assert trained(tmp_path / "m", pairs, (language, "en")).translate(given) == "Thing"


CHINESE = [
    (f"{a.title()} {b} in {c}.", f"{x}在{z}里{y}。")
    for a, x in [("dogs", "狗"), ("children", "孩子"), ("teachers", "老师")]
    for b, y in [("run", "跑步"), ("sleep", "睡觉"), ("sing", "唱歌")]
    for c, z in [("parks", "公园"), ("schools", "学校"), ("kitchens", "厨房")]
]


def test_a_script_without_spaces_on_either_side(tmp_path, caplog):
    (english, chinese), *pairs = CHINESE
    trained(tmp_path / "a", pairs, ("en", "zh"))
    assert treeway.load(tmp_path / "a").translate(english) == chinese
    trained(tmp_path / "b", [pair[::-1] for pair in pairs], ("zh", "en"))
    assert treeway.load(tmp_path / "b").translate(chinese) == english
    assert "without spaces" not in caplog.text
    trained(tmp_path / "c", pairs, None)
    assert "without spaces" in caplog.text


def test_a_tokeniser_serves_its_languages_and_is_needed_later(folder, tmp_path):
    chosen = {"tokeniser": "letters", "plugins": folder / "mine.py"}
    model = trained(tmp_path / "m", [pair[::-1] for pair in CHINESE], ("zh", "en"), **chosen)
    assert model.prepare("小狗%s").words == ("小", "狗", "%s")
    assert "Dogs" in model.translate("狗在学校里唱歌！")
    with pytest.raises(TreewayError, match="the tokeniser 'letters' changed the text"):
        model.translate("狗!")
    with pytest.raises(TreewayError, match=r"needs the tokeniser 'letters' from mine\.py"):
        treeway.load(tmp_path / "m")
    for raw, message in [
        (("en", "fr"), "would not serve"),
        (None, "--raw"),
        (("a.en", "fr"), "codes"),
    ]:
        with pytest.raises(TreewayError, match=message):
            trained(tmp_path / "n", PAIRS, raw, **chosen)


def test_a_line_that_training_saw_with_one_translation(model, folder):
    seen, odd = "A dog sees a ball.", "Un chien voit un BALLON."
    assert model.translate([seen, f"- {seen}\n"]) == [odd, f"- {odd}\n"]
    assert [each.text == odd for each in model.nbest(seen, 3)] == [True, False, False]
    assert model.translate(["A man runs.", "A man sees %s."]) == [
        "Un homme court.",
        "Un homme voit %s.",
    ]
    for change in ({"options": {"raw": {"remember": False}}}, {"glossary": {"dog": "toutou"}}):
        assert treeway.load(folder / "model", **change).translate(seen) != odd


def test_explain_and_compare_count_the_lines_that_training_saw(model, folder):
    done = run_treeway(folder, "explain", "model", input="A dog sees a ball.\nA dog.\n", status=0)
    assert done.stdout.count("that training saw") == 1 and "1 of 2 lines" in done.stderr
    sides = list(map(list, zip(*PAIRS, strict=True)))
    system = {"raw": ["en", "fr"], "system": "phrase", "without": "network"}
    data = {"train": sides, "test": [side[:3] for side in sides]}
    systems = {"on": system, "off": system | {"set": ["raw.remember=false"]}}
    results = treeway.compare({"data": data, "systems": systems}, folder / "compared", jobs=1)
    notices = [" ".join(results.systems[name].notices) for name in systems]
    assert "3 of 3 lines" in notices[0] and "training saw" not in notices[1]


def test_a_glossary_in_another_case_and_with_notes(model, folder, tmp_path, caplog):
    (tmp_path / "terms").write_text(
        "Red\u00a0Ball\tBalle magique\ta note\nSnow\tSnow\ndog\ttoutou\n"
    )
    own = treeway.load(folder / "model", glossary=tmp_path / "terms")
    assert own.translate(["A DOG sees a red ball.", "Snow is in the snow."]) == [
        "Un toutou voit un balle magique.",
        "Snow est dans la neige.",
    ]
    assert "glossary" not in caplog.text
    own.translate(["A man runs."])
    assert "no term of the glossary occurs" in caplog.text


def test_tuning_again_parses_and_tokenises_as_training_did(folder, tmp_path):
    dev, plugins = tuple(map(list, zip(*PAIRS[:8], strict=True))), folder / "mine.py"
    chosen = {"parser": "chain", "without": "network", "options": {"tuning": {"rounds": 1}}}
    trained(tmp_path / "first", PAIRS, dev=dev, plugins=plugins, **chosen)
    treeway.tune(tmp_path / "first", dev, tmp_path / "second", plugins=plugins, jobs=1)
    assert treeway.weights(tmp_path / "second") == treeway.weights(tmp_path / "first")
