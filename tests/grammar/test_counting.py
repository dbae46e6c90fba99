from collections import Counter

import pytest

from treeway import Corpus, Links, PathNode, PathRule, Sentence
from treeway.formats.rule_text import format_rule
from treeway.grammar import merging
from treeway.grammar.scoring import RuleSettings
from treeway.model.table_files import write_table
from treeway.parallel import workers
from treeway.training import extracting
from treeway_plugins.extractors.path import PathExtractor
from treeway_plugins.extractors.phrase import PhraseExtractor
from treeway_plugins.extractors.trees import TreeSequenceExtractor


class WordRules:
    name = "words"

    def extract(self, pair, links):
        for i, j in links:
            node = PathNode(word=pair.source.words[i], translation=(pair.target.words[j],))
            yield PathRule((node,))


def test_scores_equal_plain_counting(demo_corpus, demo_links, monkeypatch):
    monkeypatch.setattr(extracting, "SHARD_TOKENS", 300)
    settings = RuleSettings(smoothing=0.5, limit=100)
    table = extracting.extract_table(demo_corpus, demo_links, WordRules(), settings, jobs=1)
    joint = Counter(
        (pair.source.words[i], pair.target.words[j])
        for pair, links in zip(demo_corpus, demo_links, strict=True)
        for i, j in links
    )
    assert len(table) == len(joint)
    for scored in table:
        source, (target,) = scored.rule.nodes[0].word, scored.rule.nodes[0].translation
        of_source = sum(count for (word, _), count in joint.items() if word == source)
        of_target = sum(count for (_, word), count in joint.items() if word == target)
        assert scored.seen == joint[source, target]
        assert scored.direct == pytest.approx(scored.seen / (of_source + 0.5))
        assert scored.inverse == pytest.approx(scored.seen / (of_target + 0.5))


def test_lexical_weights_worked_by_hand():
    pairs = [("a", "x"), ("a", "x"), ("a", "y"), ("b", "x")]
    corpus = Corpus.from_pairs((Sentence([s], [-1]), Sentence([t])) for s, t in pairs)
    links = Links.from_lists([[(0, 0)]] * 4)
    table = extracting.extract_table(corpus, links, WordRules(), RuleSettings(), jobs=1)
    weights = {format_rule(s.rule): (s.lexical, s.inverse_lexical) for s in table}
    assert weights["a ||| [1 y]"] == pytest.approx((1 / 3, 1))
    assert weights["b ||| [1 x]"] == pytest.approx((1, 1 / 3))


def test_the_table_does_not_depend_on_shards_or_jobs(demo_corpus, demo_links, monkeypatch):
    def table(jobs):
        extractor, settings = PathExtractor(), RuleSettings()
        return list(
            extracting.extract_table(demo_corpus, demo_links, extractor, settings, jobs=jobs)
        )

    whole = table(1)
    monkeypatch.setattr(extracting, "SHARD_TOKENS", 500)
    assert table(2) == whole


def test_only_the_most_frequent_rules_of_a_source_are_kept():
    targets = [f"t{number}" for number in range(8) for _ in range(number + 1)]
    corpus = Corpus.from_pairs((Sentence(["a"], [-1]), Sentence([t])) for t in targets)
    links = Links.from_lists([[(0, 0)]] * len(targets))
    table = extracting.extract_table(corpus, links, WordRules(), RuleSettings(limit=1), jobs=1)
    assert [scored.seen for scored in table] == [8, 7, 6, 5, 4]


@pytest.mark.parametrize("extractor", [PathExtractor(), PhraseExtractor(), TreeSequenceExtractor()])
def test_the_stored_table_does_not_depend_on_the_parts(
    demo_corpus, demo_links, extractor, monkeypatch, tmp_path
):
    def stored(folder, jobs):
        data = demo_corpus, demo_links, None
        write_table(
            extracting.extract_pieces(*data, extractor, RuleSettings(), tmp_path, jobs), folder
        )
        return {file.name: file.read_bytes() for file in folder.iterdir()}

    whole = stored(tmp_path / "whole", 1)
    monkeypatch.setattr(extracting, "SHARD_TOKENS", 500)
    monkeypatch.setattr(workers, "part_count", lambda need, jobs: 13)
    monkeypatch.setattr(merging, "_SLIVER", 0)
    assert stored(tmp_path / "parts", 2) == whole
    monkeypatch.setattr(merging, "_SLIVER", 2**30)
    monkeypatch.setattr(merging, "_LEAST_GROUPS", 2)
    assert len(demo_corpus.shards(500)) >= 4
    assert stored(tmp_path / "summed in groups", 1) == whole
