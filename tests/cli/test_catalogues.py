"""From a memory to a translated catalogue. The sentences are model-written."""

import gzip
import json
import re
from itertools import product

import pytest

import treeway
from catalogue_files import as_po, as_tmx, as_xliff, check_with_msgfmt, po, xliff_2
from commands import run_treeway
from treeway import TreewayError
from treeway.training.memories import hold_out

VERBS = {"Open": "Ouvrir", "Close": "Fermer", "Save": "Enregistrer", "Copy": "Copier"}
NOUNS = {"file": "fichier", "folder": "dossier", "report": "rapport", "text": "texte"}
PAIRS = [
    (f"{verb} the {noun}{end}", f"{VERBS[verb]} le {NOUNS[noun]}{end}")
    for verb, noun, end in product(VERBS, NOUNS, ["", " %s"])
    if (verb, noun) != ("Save", "report")
]
QUICK = {"system": "phrase", "without": "network", "aligner": "ibm1", "jobs": 1}
FLAGS = [part for key, value in QUICK.items() for part in (f"--{key}", value)]


def checksums(model):
    return json.loads((model / "manifest.json").read_bytes())["checksums"]


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    folder = tmp_path_factory.mktemp("catalogues") / "model"
    treeway.train(*zip(*PAIRS, strict=True), folder, raw=("en", "fr"), **QUICK)
    return folder


def test_files_of_mixed_formats_give_the_model_that_text_gives(model, tmp_path):
    (tmp_path / "a").write_text(as_tmx(PAIRS[:10]).replace("UTF-8", "UTF-16"), "utf-16")
    (tmp_path / "b").write_bytes(gzip.compress(as_xliff(PAIRS[10:20]).encode()))
    (tmp_path / "c").write_text(as_po([*PAIRS[20:], ("Quit", "")]), "utf-8")
    raw = ["--raw", "en-US", "FR"]
    done = run_treeway(tmp_path, "train", *"abc", *raw, "-o", "m", *FLAGS, status=0)
    assert "c: 10 translated entries; left out: 1 untranslated" in done.stderr
    assert checksums(tmp_path / "m") == checksums(model)


def test_one_file_is_a_development_set(tmp_path):
    (tmp_path / "a.po").write_text(as_po(PAIRS[3:]), "utf-8")
    (tmp_path / "dev.tmx").write_text(as_tmx(PAIRS[:3]), "utf-8")
    arguments = ["--dev", "dev.tmx", "a.po", "--raw", "en", "fr", "-o", "m", *FLAGS]
    done = run_treeway(tmp_path, "train", *arguments, status=0)
    assert "dev.tmx: 3 translated entries" in done.stderr
    assert "default weights" not in done.stderr


def test_what_cannot_be_learnt_from_is_refused(tmp_path):
    memory, text, empty = tmp_path / "a.tmx", tmp_path / "a.en", tmp_path / "a.pot"
    memory.write_text(as_tmx(PAIRS), "utf-8")
    text.write_text("a\n")
    empty.write_text(as_po([("a", "")]))
    for files, raw, problem in [
        (memory, None, "needs --raw SOURCE_LANG TARGET_LANG; its languages are EN-US, fr"),
        ([memory, text], ("en", "fr"), "a.en is not a TMX, XLIFF or PO file"),
        ([text] * 3, None, "a.en is not a TMX, XLIFF or PO file"),
        (empty, ("en", "fr"), "no entry of .*a.pot has a translation"),
    ]:
        with pytest.raises(TreewayError, match=problem):
            treeway.train(files, output=tmp_path / "m", raw=raw)
    assert not (tmp_path / "m").exists()


def test_only_sources_that_stand_once_are_held_out():
    sources = [f"a b {n}" for n in range(1200)] + [f"a b {n}" for n in range(200)] + ["a"] * 9
    corpus = treeway.read_corpus(sources, sources)
    rest, held = hold_out(corpus, seed=0)
    assert (len(rest), len(held)) == (1309, 100)
    assert not set(rest) & set(held)
    assert list(hold_out(corpus, seed=0)[1]) == list(held) != list(hold_out(corpus, seed=1)[1])
    assert hold_out(rest, seed=0) == (rest, None)


def test_held_out_entries_and_those_of_several_lines_are_remembered(tmp_path, monkeypatch, caplog):
    monkeypatch.setattr("treeway.training.memories.MIN_HELD_OUT", 2)
    caplog.set_level("INFO", "treeway")
    pairs = [(source, f"{target} n°{n}") for n, (source, target) in enumerate(PAIRS)]
    pairs.append(("Open the\nfile", "Ouvrez\nce document"))
    (tmp_path / "a.tmx").write_text(as_tmx(pairs), "utf-8")
    model = treeway.train(tmp_path / "a.tmx", output=tmp_path / "m", raw=("en", "fr"), **QUICK)
    assert "Holding out 3 of 31" in caplog.text
    assert [(source, model.translate(source)) for source, _ in pairs] == pairs


def test_a_template_becomes_a_catalogue(model, tmp_path):
    entries = [
        '#, c-format\nmsgid "\\nSave the report %s\\n"\nmsgstr ""',
        '#, c-format\nmsgid "Open %-*.*s the %%%<PRIu64> file % d"\nmsgstr ""',
        '#, python-brace-format\nmsgid "Copy {{the}} {a[0]!r:>{b}} text"\nmsgstr ""',
        f'msgid "{"a " * 2001}"\nmsgstr ""',
    ]
    (tmp_path / "a.pot").write_text(po(*entries, language=""))
    done = run_treeway(tmp_path, "translate", model, "a.pot", "-o", "fr.po", status=0)
    assert "filled 3 of 4 empty entries" in done.stderr
    assert "1 text(s) have over 2,000 words" in done.stderr
    assert '"\\n"\n"Enregistrer le rapport %s\\n"' in (tmp_path / "fr.po").read_text()
    check_with_msgfmt(tmp_path / "fr.po")


def test_inline_codes_stay_on_their_words(model, tmp_path):
    overlapping = '<sc id="1"/>{} <sc id="2"/>{}<ec startRef="1"/> {}<ec startRef="2"/>'.format
    wanted = {
        'Save the <pc id="1">report</pc>': 'Enregistrer le <pc id="1">rapport</pc>',
        overlapping("Open the", "file", "%s"): overlapping("Ouvrir le", "fichier", "%s"),
    }
    units = (f"<unit><segment><source>{text}</source></segment></unit>" for text in wanted)
    (tmp_path / "a.xlf").write_text(xliff_2(*units))
    treeway.translate_catalogue(treeway.load(model), tmp_path / "a.xlf", tmp_path / "fr.xlf")
    for target in wanted.values():
        assert f"<target>{target}</target>" in (tmp_path / "fr.xlf").read_text()


def test_a_translation_that_breaks_a_format_is_made_piece_by_piece(model, tmp_path, monkeypatch):
    answers = {"a %s b %d": "%d B %s A", "a": "A", "b": "B", "half": "50 %"}
    monkeypatch.setattr(treeway.Translator, "translate", lambda self, text: answers[text])
    entries = (f'#, c-format\nmsgid "{text}"\nmsgstr ""' for text in ("a %s b %d", "half"))
    (tmp_path / "a.po").write_text(po(*entries))
    treeway.translate_catalogue(treeway.load(model), tmp_path / "a.po", tmp_path / "fr.po")
    filled = re.findall(r'msgstr "(.+)"', (tmp_path / "fr.po").read_text())
    assert filled == ["A %s B %d", "half"]


def test_a_refusal_leaves_the_output_as_it_was(model, demo_model, tmp_path):
    (tmp_path / "a.po").write_text(before := as_po([("Open", "")]))
    (tmp_path / "cut.po").write_text(before + 'msgid "a')
    (tmp_path / "a.tmx").write_text(as_tmx(PAIRS), "utf-8")
    for folder, name, problem in [
        (model, "a.po", "would replace the input"),
        (model, "cut.po", "line 11: a string is not closed"),
        (model, "a.tmx", "a TMX memory, which is for training"),
        (demo_model, "cut.po", "train it with --raw"),
    ]:
        with pytest.raises(TreewayError, match=problem):
            treeway.translate_catalogue(treeway.load(folder), tmp_path / name, tmp_path / "a.po")
    assert (tmp_path / "a.po").read_text() == before
    assert len(list(tmp_path.iterdir())) == 3
    assert "leave out --nbest" in run_treeway(tmp_path, "translate", model, "a.po", "--json").stderr
