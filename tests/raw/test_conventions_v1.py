"""The tokeniser that models of format 1 keep."""

import random

import pytest

from treeway.raw.conventions_v1 import is_literal, tokenise


def cut(line, language="en"):
    return "|".join(tokenise(line, language))


@pytest.mark.parametrize(
    ("language", "line", "tokens"),
    [
        ("en", 'Mr. Day said, "Stop (now)."', 'Mr.|Day|said|,|"|Stop|(|now|)|.|"'),
        ("en", "She doesn’t like Tom's tea...", "She|does|n't|like|Tom|'s|tea|..."),
        ("en", "It costs $5, or 10%.", "It|costs|$|5|,|or|10|%|."),
        ("fr", "L’eau d'ici\u00a0: «\u202fbonne\u202f» !", "L'|eau|d'|ici|:|«|bonne|»|!"),
        ("tr", "Boston'a git.", "Boston'a|git|."),
        ("en", "A DOTMULTI & <b> |", "A|DOTMULTI|&|<|b|>||"),
        ("en", "Hi 👩🏽\u200d💻!", "Hi|👩🏽\u200d💻|!"),
        ("th", "น้ำ ไม่", "น้ำ|ไม่"),
        ("en", " \t", ""),
    ],
)
def test_worked_examples(language, line, tokens):
    assert cut(line, language) == tokens


@pytest.mark.parametrize(
    "whole",
    [
        "https://example.org/a_(b)?q=1&r=it's#top",
        "www.example.org",
        "example.org/menu",
        "first.last+tag@mail.example.org",
        "@someone",
        "1,234.50",
        "26 000",
        "1\u202f234,5",
        "10:30",
        "12/05/2031",
        "+33",
        "-4",
    ],
)
def test_numbers_and_addresses_stay_whole(whole):
    assert is_literal(whole)
    assert cut(f"See {whole}, ({whole}) or {whole}.") == f"See|{whole}|,|(|{whole}|)|or|{whole}|."


def test_odd_names_stay_whole():
    assert cut("O’Neill's R&D my_file &amp; co") == "O’Neill|'s|R&D|my_file|&amp;|co"


@pytest.mark.parametrize("language", ["en", "fr", "de", "zh"])
def test_no_letter_is_lost_or_changed(language):
    pieces = [*"aZé9 .,'\"-/:@#&_()\u00a0\u0301\u200d\x07\u2028字", "n't", "DOT", "MULTI", "www."]
    rng = random.Random(1)
    for _ in range(500):
        line = "".join(rng.choices(pieces, k=rng.randrange(12)))
        tokens = tokenise(line, language)
        assert "".join("".join(tokens).split()) == "".join(line.replace("\x07", "").split())
        assert all(token.strip() == token != "" for token in tokens)
