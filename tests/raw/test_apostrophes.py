"""Languages in which the apostrophe is a letter. The words are made up."""

import treeway

STEMS = [first + last for first in "bdkmst" for last in "aeiou"]


def train(folder, sources, targets, **given):
    given |= {"raw": ("es", "xx"), "without": "network", "options": {"raw": {"remember": False}}}
    return treeway.train(sources, targets, folder, jobs=1, **given)


def test_one_at_the_end_of_a_word_is_no_quote(tmp_path):
    sources = [f"{stem}n {stem}r" for stem in STEMS] + ["yo", "ban", "bar"] * 3
    targets = [f"{stem}' {stem}l" for stem in STEMS] + ["ye'", "ba'", "bal"] * 3
    [best] = train(tmp_path, sources, targets).nbest("yo ban bar", 1)
    assert (best.text, best.words) == ("ye' ba' bal", ("ye'", "ba'", "bal"))


def test_blanks_around_it_are_mended_and_the_development_set_chooses_its_shape(tmp_path):
    sources = [f"{stem}n" for stem in STEMS]
    targets = [f"ut ’ {stem}" for stem in STEMS[1:]] + ["ut 'last"]
    assert train(tmp_path, sources, targets).translate(["ban", "tun"]) == ["ut’be", "ut’last"]
    dev = sources, [f"ut'{stem}" for stem in STEMS]
    assert train(tmp_path, sources, targets, dev=dev).translate("ban") == "ut'be"
