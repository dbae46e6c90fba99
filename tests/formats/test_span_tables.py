import random

import pytest

import treeway
from odd_words import ODD_WORDS
from treeway import PhraseRule, Site, Subtree, TreeRule, TreewayError
from treeway.formats.moses_table import write_phrases
from treeway.formats.rule_text import read_rules, write_rules
from treeway.grammar.kinds import RuleKind
from treeway.grammar.symbols import Symbols
from treeway.grammar.table import ArrayTable, ScoredRule

WORDS = [*ODD_WORDS, "26 000", "@phrase", "[1", "&apos;"]


def odd_table(kind):
    rng, rules = random.Random(1), {}
    for word in WORDS:
        a, b, c = rng.sample(WORDS, 3)
        rule = PhraseRule((word, a), (b, word), ((0, 1),))
        if kind is RuleKind.TREE:
            source = (Subtree(a, (word, Site(0, b))), Site(1, c))
            rule = TreeRule(source, (Site(1), Subtree(word, (Site(0, a), c))), ((0, 2),))
        rules[rule] = ScoredRule(rule, 0.5, 0.25, 0.125, 0.0625, 3)
    return ArrayTable.from_rules(kind, Symbols(), rules.values())


def test_odd_tokens_round_trip_in_our_form(tmp_path):
    tables = [odd_table(RuleKind.PHRASE), odd_table(RuleKind.TREE)]
    with (tmp_path / "table").open("w", encoding="utf-8", newline="\n") as out:
        write_rules(tables, out)
    assert [*map(set, read_rules(tmp_path / "table").values())] == [*map(set, tables)]


def test_odd_tokens_round_trip_in_the_form_of_moses(tmp_path):
    table = odd_table(RuleKind.PHRASE)
    with (tmp_path / "table").open("w", encoding="utf-8", newline="\n") as out:
        write_phrases(table, out)
    assert set(read_rules(tmp_path / "table")["phrase"]) == set(table)
    lines = (tmp_path / "table").read_bytes().split(b"\n")[:-1]
    assert lines == sorted(lines)
    assert all(line.count(b"|") == 12 and b"[" not in line for line in lines)


def test_the_columns_of_moses(tmp_path):
    line = "l&apos; eau ||| water ||| 0.1 0.2 0.3 0.4 2.718 ||| 1-0 0-0 ||| 70 20 7 ||| |||\n"
    (tmp_path / "table").write_text(line)
    (found,) = read_rules(tmp_path / "table")["phrase"]
    assert found.rule == PhraseRule(("l'", "eau"), ("water",), ((1, 0),))
    assert found[1:] == pytest.approx((0.3, 0.1, 0.4, 0.2, 7))


@pytest.mark.parametrize(
    ("first", "line", "problem"),
    [
        ("a ||| b ||| 1", "a ||| b", "SOURCE"),
        ("a ||| b ||| 1", "a ||| b ||| 0.5 0.5", "not 2"),
        ("a ||| b ||| 1", "a ||| b ||| -1 -1 -1 -1", "logarithms"),
        ("a ||| b ||| 1", "a ||| b ||| nan", "not a probability"),
        ("a ||| b ||| 1", "a ||| b ||| 1 ||| 0-1", "link 0-1"),
        ("a ||| b ||| 1", "a [X] ||| b [X] ||| 1", "hierarchical"),
        ("@phrase", "(NP a) ||| b ||| 1", "only words"),
        ("@phrase", "a |||  ||| 1", "target side"),
        ("@phrase", "a " * 31 + "||| b ||| 1", "30"),
        ("@tree", "(NP a [1 N] ||| [1] ||| 1", "not closed"),
        ("@tree", "(NP a [1 N]) ||| b ||| 1", "each site once"),
        ("@tree", "(NP a [2 N]) ||| [2] ||| 1", "numbered in order"),
        ("@tree", "(NP a [9 N]) ||| [9] ||| 1", "a site reads"),
        ("@tree", "[1 N] ||| [1] ||| 1", "more than one"),
        ("@tree", "(A " * 5000 + "||| b ||| 1", "deep"),
    ],
    ids=lambda value: value[:30],
)
def test_a_malformed_line_is_an_error_with_its_number(first, line, problem, tmp_path):
    (tmp_path / "table").write_text(f"{first}\n{line}\n")
    with pytest.raises(TreewayError, match=f"line 2: .*{problem}"):
        read_rules(tmp_path / "table")


def test_real_moses_tables_load_whole_and_translate(shared_data):
    for name, size in (("phrase-table.old-3field", 60), ("phrase-table.align-counts", 50)):
        assert len(read_rules(shared_data / "formats" / name)["phrase"]) == size
    translator = treeway.load(shared_data / "formats" / "phrase-table.old-3field")
    assert translator.translate("% aller").startswith("% of")
    for name, problem in (("rule-table.hiero-toy", "hierarchical"), ("reordering-table.msd", "6")):
        with pytest.raises(TreewayError, match=f"line 1: .*{problem}"):
            read_rules(shared_data / "formats" / name)
