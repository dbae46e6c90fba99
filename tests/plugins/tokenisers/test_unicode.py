import random

import pytest
import regex

from treeway_plugins.tokenisers.unicode import UnicodeTokeniser

JAPANESE = [
    f"{a}が{b}で{c}。"
    for a in ("犬", "猫", "子供")
    for b in ("公園", "部屋")
    for c in ("走ります", "遊びます")
]
THAI = [f"{a}{b}ในสวน {a}กินน้ำ" for a in ("หมา", "แมว", "เด็ก") for b in ("วิ่ง", "นอน")]


def ready(language, lines=()):
    tokeniser = UnicodeTokeniser()
    state = tokeniser.fit(iter(lines), language)
    tokeniser.load(state)
    return lambda text: list(tokeniser.tokenise(text, language))


@pytest.mark.parametrize(
    ("language", "line", "tokens"),
    [
        ("en", 'Mr. Day said, "Stop (now)."', 'Mr.|Day|said|,|"|Stop|(|now|)|.|"'),
        ("en", "MR. DAY DOESN'T like Tom's tea...", "MR.|DAY|DOES|N'T|like|Tom|'s|tea|..."),
        ("en", "$1,234.50 or -4% at 10:30, e.g. R&D", "$|1,234.50|or|-4|%|at|10:30|,|e.g.|R&D"),
        ("en", "A long-haired O'Neill e-mails C++", "A|long-haired|O'Neill|e-mails|C++"),
        (
            "fr",
            "L'eau jusqu'ici : 26 000 aujourd'hui !",
            "L'|eau|jusqu'|ici|:|26 000|aujourd'hui|!",
        ),
        ("tr", "Boston'a git.", "Boston'a|git|."),
        ("he", 'צה״ל ו-צה"ל, ג׳ירפה וכו׳.', 'צה״ל|ו-צה"ל|,|ג׳ירפה|וכו׳|.'),
        ("hy", "Ինչո՞ւ եկար։", "Ինչո՞ւ|եկար|։"),
        ("ca", "l'escola i el col·legi", "l'|escola|i|el|col·legi"),
        ("fi", "EU:ssa: kyllä", "EU:ssa|:|kyllä"),
        ("ff", "𞤀𞤣𞤤𞤢𞤥 𞤆𞤵𞤤𞤢𞥄𞤪!", "𞤀𞤣𞤤𞤢𞤥|𞤆𞤵𞤤𞤢𞥄𞤪|!"),
        ("ka", "ᲡᲐᲥᲐᲠᲗᲕᲔᲚᲝ, კი", "ᲡᲐᲥᲐᲠᲗᲕᲔᲚᲝ|,|კი"),
        ("hi", "कुत्ता दौड़ता है।", "कुत्ता|दौड़ता|है|।"),
        ("fa", "می\u200cروم؟", "می\u200cروم|؟"),
        ("en", "🇫🇷🇩🇪👩🏽\u200d💻!", "🇫🇷|🇩🇪|👩🏽\u200d💻|!"),
    ],
)
def test_worked_examples(language, line, tokens):
    assert "|".join(ready(language)(line)) == tokens


def test_hyphens_are_cut_where_they_are_common():
    cut = ready("de", ["die WAL-Datei fehlt"])
    assert cut("Index-Name E-Mail UTF-8") == ["Index", "-", "Name", "E-Mail", "UTF-8"]


def test_a_script_without_spaces_is_cut_into_learnt_pieces():
    pieces = ready("ja", JAPANESE * 20)("子供がSQLで遊びます。鳥")
    assert "".join(pieces) == "子供がSQLで遊びます。鳥" and {"SQL", "。", "鳥"} < set(pieces)
    assert 5 < len(pieces) < 12


def test_thai_keeps_its_graphemes_and_its_spaces():
    line = "เด็กวิ่งในสวน ผู้ใหญ่กินน้ำ"
    pieces = ready("th", THAI * 5)(line)
    assert "".join(pieces) == line and " " in pieces and len(pieces) > 4
    assert [g for piece in pieces for g in regex.findall(r"\X", piece)] == regex.findall(
        r"\X", line
    )


def test_words_that_stand_apart_already_stay_whole():
    assert ready("zh", ["小狗 在 公园 跑步"] * 9)("小猫 在 图书馆") == ["小猫", "在", "图书馆"]


@pytest.mark.parametrize("language", ["en", "fr", "ja"])
def test_no_letter_is_lost_or_changed(language):
    cut, rng = ready(language, JAPANESE), random.Random(1)
    pieces = [*"aZé9 .,'\"-/:@#&_()\u00a0\u0301\u200d\x07字がー้ก", "n't", "Mr", "l'", "000"]
    for _ in range(500):
        line = "".join(rng.choices(pieces, k=rng.randrange(12)))
        assert "".join("".join(cut(line)).split()) == "".join(line.split()) and all(cut(line))
