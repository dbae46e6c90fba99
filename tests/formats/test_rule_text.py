import random

import pytest

from treeway import PathNode, PathRule, TreewayError
from treeway.formats.rule_text import format_rule, parse_rule, read_rules, write_rules
from treeway.model.folder import ModelFolder

ODD = [
    "|||",
    "|",
    "[X]",
    "*",
    "*NN",
    "(",
    ")",
    "#",
    "\\",
    "\\s",
    "26 000",
    "a\tb",
    "<s>",
    "1",
    "\u2028",
]


def test_a_learnt_table_comes_back_from_text(demo_model, tmp_path):
    table = ModelFolder(demo_model).read_tables()["path"]
    with (tmp_path / "rules").open("w", encoding="utf-8") as out:
        write_rules([table], out)
    again = {scored.rule: scored[1:] for scored in read_rules(tmp_path / "rules")["path"]}
    assert len(again) == len(table) > 1000
    for scored in table:
        assert again[scored.rule] == pytest.approx(scored[1:], rel=1e-5)


@pytest.mark.parametrize("word", ODD)
def test_any_token_is_an_ordinary_word(word, tmp_path):
    rule = PathRule(
        (
            PathNode(word=word, translation=(word, word)),
            PathNode(tag=word, head=0, relation=word, inserted=(word,), rank=1),
        )
    )
    (tmp_path / "rules").write_text(f"{format_rule(rule)} ||| 0.5\n", "utf-8")
    assert [scored.rule for scored in read_rules(tmp_path / "rules")["path"]] == [rule]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("a ||| [1 x]", "SOURCE ||| TARGET"),
        ("a b ||| [1 x] ||| 1", "one word"),
        ("a (r b ||| [1 x] [2 y] ||| 1", "not closed"),
        ("a ) ||| [1 x] ||| 1", "did not open"),
        ("a ||| [1 x ||| 1", "not closed"),
        ("a ||| [2 x] ||| 1", "1 to 1"),
        ("a (r b) ||| [1 x] ||| 1", "lacks [2]"),
        ("a ||| y [1 x] ||| 1", "between two nodes"),
        ("a (r b) (r c) (r d) ||| [1] [2] [3] [4] ||| 1", "not a path"),
        ("a (r b (r c)) ||| [2] [1] [3] ||| 1", "stay together"),
        ("a (r * (r c)) ||| [1] [2 *] [3] ||| 1", "only the ends"),
        ("a (r *N) ||| [1 x] [2 y] ||| 1", "both sides"),
        ("a (* b) ||| [1 x] [2 y] ||| 1", "never match"),
        ("a (r *) ||| [1 x] [2 *] ||| 1", "never match"),
        ("a ||| [1 x] ||| -0.7", "not logarithms"),
        ("a ||| [1 x] ||| nan", "above 0"),
        ("a ||| [1 x] ||| high", "not a number"),
        ("(r " * 5000, "SOURCE ||| TARGET"),
        ("(r " * 5000 + "||| [1] ||| 1", "at most 16"),
        ("# treeway rules, format 3", "newer Treeway"),
    ],
    ids=lambda value: value[:30],
)
def test_a_malformed_line_is_an_error_with_its_number(line, cause, tmp_path):
    (tmp_path / "bad.rules").write_text(f"a ||| [1 x] ||| 1\n\n{line}\n")
    with pytest.raises(TreewayError, match=r"bad\.rules.*\b3\b") as error:
        read_rules(tmp_path / "bad.rules")
    assert cause in str(error.value)


def test_a_garbled_line_is_refused_or_read_back_the_same():
    rng = random.Random(1)
    tokens = "( r a ) b ( s * ) ||| [ 2 x ] y [ 1 ] [ 3 * ] ||| 0.5".replace("*", "*N", 1).split()
    accepted = 0
    for _ in range(3000):
        garbled = list(tokens)
        garbled[rng.randrange(len(tokens))] = rng.choice([*tokens, "", "\\"])
        try:
            rule = parse_rule(" ".join(garbled)).rule
        except TreewayError:
            continue
        accepted += 1
        assert parse_rule(f"{format_rule(rule)} ||| 1").rule == rule
    assert accepted > 100
