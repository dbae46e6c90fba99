"""TMX, XLIFF and PO: what is read from them, and how their gaps are filled.

The files are model-written, after the formats' specifications. The translator only shouts.
"""

import gzip
import re
import tracemalloc

import pytest

import treeway
from catalogue_files import PO_HEADER, check_with_msgfmt, po, tmx, xliff_1, xliff_2
from treeway import TreewayError
from treeway.formats.localisation.catalogues import filled_catalogue, read_entries
from treeway.formats.localisation.entries import Languages, Message
from treeway.formats.localisation.pairs import read_pairs
from treeway.formats.localisation.plurals import PluralForms

MACHINE_1 = 'state="needs-review-translation" state-qualifier="mt-suggestion"'
MACHINE_2 = 'state="initial" subState="treeway:mt-suggestion"'
RUSSIAN = (
    "nplurals=3; plural=n%10==1 && n%100!=11 ? 0 : "
    "n%10>=2 && n%10<=4 && (n%100<10 || n%100>=20) ? 1 : 2;"
)


@pytest.fixture
def file(tmp_path):
    def file(content):
        (tmp_path / "file").write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / "file"

    return file


@pytest.fixture
def pairs(file):
    return lambda content, *raw: read_pairs(file(content), Languages(*raw or ("en", "fr")))


def shout(text):
    return re.sub(r"(<[^>]*>|%\(\w+\)\w|%\w)|\w", lambda found: found[1] or found[0].upper(), text)


@pytest.fixture
def fill(file):
    def fill(content, language="fr", translate=shout):
        def each(messages):
            return {message: translate(message.text) for message in messages}

        data = filled_catalogue(file(content), Languages("en", language), each)
        return data.decode() if isinstance(content, str) else data

    return fill


def unit(**segments):
    variants = (
        f'<tuv xml:lang="{language.replace("_", "-")}"><seg>{text}</seg></tuv>'
        for language, text in segments.items()
    )
    return f"<tu>{''.join(variants)}</tu>\n"


@pytest.mark.parametrize(
    "encode",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.replace("UTF-8", "UTF-16").encode("utf-16"),
        lambda text: text.replace("UTF-8", "UTF-16").encode("utf-16-be"),
        lambda text: text.replace("UTF-8", "ISO-8859-1").encode("latin-1"),
        lambda text: gzip.compress(text.encode()),
        lambda text: "\n " + text.replace("xml:lang", "lang").replace("\n", "\r\n"),
        lambda text: text.replace("<tmx ", '<!-- <a> --><tmx xmlns="urn:x" '),
    ],
)
def test_tmx_in_any_dress(pairs, encode):
    memory = tmx(unit(FR_ca="thé &amp; <![CDATA[<i>]]>", de="Tee", EN="t&#101;a"))
    assert pairs(encode(memory)) == ([("tea", "thé & <i>")], {"translated": 1})


def test_inline_codes_become_tags_that_match_across_languages(pairs):
    bold = '<bpt i="{0}" x="1">&lt;b></bpt>{1}<ept i="{0}">&lt;/b></ept>'.format
    image = '<ph x="2">&lt;img alt="<sub>hidden</sub>"></ph>'
    source = f'{bold(1, "red")} <hi>cat</hi> {image}<it pos="begin">[</it><ut>{{\\b}}</ut>'
    target = f"{image} <hi>chat</hi> {bold(7, 'rouge')}"
    assert pairs(tmx(unit(en=source, fr=target)))[0] == [
        ("<g1>red</g1> <g2>cat</g2> <x3/><x4/><x5/>", "<x3/> <g2>chat</g2> <g1>rouge</g1>")
    ]


def test_languages_are_chosen_or_listed(pairs):
    memory = tmx(
        unit(en_US="color", en_GB="colour", fr="couleur"),
        unit(en_US="tea", de="Tee"),
        unit(en_US="cat", fr=" "),
    )
    counts = {"translated": 1, "in other languages": 1, "untranslated": 1}
    assert pairs(memory, "en-us", "fr-FR") == ([("color", "couleur")], counts)
    assert pairs(memory, "en", "en_GB")[0] == [("color", "colour")]
    with pytest.raises(TreewayError, match=r"'en' is ambiguous .* are de, en-GB, en-US, fr; "):
        pairs(memory)
    with pytest.raises(TreewayError, match=r"no text in 'es'; its languages are de, en-GB, en-US"):
        pairs(memory, "fr", "es")
    assert pairs(tmx(unit(en_GB="colour", en="color", fr="couleur")))[0] == [("color", "couleur")]


def test_a_large_memory_is_not_held(file):
    path = file(tmx(*[unit(en="a" * 8000, fr="b" * 8000).strip()] * 1000))
    tracemalloc.start()
    count = sum(1 for _ in read_entries(path))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert count == 1000
    assert peak < path.stat().st_size / 4


@pytest.mark.parametrize(
    ("content", "problem"),
    [
        ('<!DOCTYPE tmx [<!ENTITY a "b">]><tmx/>', "defines the entity 'a'"),
        ('<!DOCTYPE xliff [<!ENTITY % a SYSTEM "a.dtd">%a;]><xliff/>', "defines the entity"),
        (tmx(unit(en="&nbsp;", fr="a")), "line 5: &nbsp; is not XML's own"),
        (tmx(unit(en="<hi>" * 200, fr="a")), "nested over 100"),
        (tmx(unit(en="a", fr="b"))[:-9], "broken or cut short"),
        ("<tmx><!--" + "a" * 1_200_000, "runs over 1,000,000"),
        (tmx("<tu><tuv><seg/></tuv></tu>"), "has no language"),
        (xliff_1("<trans-unit/>"), "has no <source>"),
        ('msgid "a"\nmsgstr "b\n', "line 2: a string is not closed"),
        ('msgid "a"\nmsgid "b"\nmsgstr ""\n', "line 1: an entry needs"),
        ('msgid "a"\nmsgid_plural "b"\nmsgstr[1] ""\n', "line 1: an entry needs"),
        ('msgid "a"\nmsgstr "b"\n<<<<<<< ours\n', "line 3: this is not PO"),
        (b'msgid "a"\nmsgstr "\xe9"\n', "line 2: the byte 0xE9"),
    ],
    ids=lambda value: value[:30],
)
def test_a_bad_file_gets_one_message(pairs, content, problem):
    with pytest.raises(TreewayError, match=problem):
        pairs(content)


@pytest.mark.parametrize(("content", "kind"), [(tmx(), "TMX"), (xliff_2(), "XLIFF"), (po(), "PO")])
def test_other_readers_call_the_format_by_its_name(file, content, kind):
    with pytest.raises(TreewayError, match=f"is {kind}, which only"):
        treeway.read_corpus(file(content))


def test_xliff_1_gives_finished_translations_only(pairs):
    def trans_unit(own="", state=""):
        return f"<trans-unit {own}><source>no</source><target {state}>non</target></trans-unit>"

    document = xliff_1(
        '<group translate="no"><group>',
        trans_unit(),
        trans_unit('translate="yes"'),
        "</group></group>",
        trans_unit('approved="no"'),
        trans_unit("", 'state="needs-review-translation"'),
        trans_unit("", 'state-qualifier="fuzzy-match"'),
        trans_unit("", 'state="new"'),
        trans_unit("", 'xml:lang="de"'),
        "<trans-unit><source>a</source><alt-trans><target>b</target></alt-trans></trans-unit>",
        '<trans-unit><source>A. B.</source><seg-source><mrk mtype="seg" mid="1">A.</mrk> '
        '<mrk mtype="seg" mid="2">B.</mrk></seg-source><target><mrk mtype="seg" mid="2">Bé.</mrk> '
        '<mrk mtype="seg" mid="1">Ah.</mrk></target></trans-unit>',
        "<bin-unit><bin-source/><trans-unit><source>up</source><target>haut</target></trans-unit>",
        "</bin-unit>",
    )
    found, counts = pairs(document)
    assert found == [("no", "non"), ("A.", "Ah."), ("B.", "Bé."), ("up", "haut")]
    left_out = {"fuzzy": 3, "untranslated": 2, "not to be translated": 1, "in other languages": 1}
    assert counts == {"translated": 4} | left_out
    assert pairs(document, "fr", "en")[0][0] == ("non", "no")


def test_xliff_2_gives_segments(pairs):
    document = xliff_2(
        '<unit id="1"><m:match xmlns:m="urn:m"><source>x</source><target>y</target></m:match>',
        '<originalData><data id="d">%s</data></originalData>',
        '<segment><source>a <ph id="1" dataRef="d"/></source><target>un <ph id="1"/></target>',
        "</segment><ignorable><source> </source><target> </target></ignorable>",
        '<segment state="initial"><source>b</source><target>c</target></segment></unit>',
        target='trgLang="fr-FR"',
    )
    assert pairs(document) == ([("a <x1/>", "un <x1/>")], {"translated": 1, "fuzzy": 1})


def test_po_entries(pairs):
    catalogue = po(
        '#, fuzzy\n#~ msgid "old"\n#~| msgid "older"\n#~ msgstr "vieux"',
        'msgctxt "#, fuzzy"\nmsgid ""\n"a \\"b\\""\n  " c\\n" msgstr "th\\303\\251\\x21\\n"',
        '#, c-format, fuzzy\n#| msgid "x"\nmsgid "d"\nmsgstr "e"',
        'msgid "f"\nmsgstr ""',
        'msgid "g"\nmsgid_plural "gs"\nmsgstr[0] "one"\nmsgstr[1] "few"\nmsgstr[2] "many"',
        'msgid "h"\nmsgid_plural "hs"\nmsgstr[0] "one"\nmsgstr[1] ""\nmsgstr[2] ""',
        plurals=RUSSIAN,
    )
    found, counts = pairs(catalogue.replace("\n", "\r\n"))
    assert found == [('a "b" c\n', "thé!\n"), ("g", "one"), ("gs", "many")]
    assert counts == {"translated": 2, "obsolete": 1, "fuzzy": 1, "untranslated": 2}
    with pytest.raises(TreewayError, match="no text in 'de'; its languages are fr"):
        pairs(catalogue, "en", "de")
    assert pairs(catalogue, "fr", "en")[0][-1] == ("many", "gs")


def test_po_in_its_declared_charset_with_one_form(pairs):
    entry = (
        'msgid "a table"\nmsgid_plural "%d tables"\nmsgstr[0] "%d 表"'  # 表 ends in a backslash.
    )
    catalogue = po(entry, language="ja_JP", charset="Shift_JIS", plurals="nplurals=1; plural=0;")
    assert pairs(catalogue.encode("shift_jis"), "en", "ja")[0] == [("%d tables", "%d 表")]


@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
def test_po_changes_in_its_empty_entries_only(fill, line_end, caplog):
    kept = [
        '#  cafe\u0301\nmsgid   "a"\nmsgstr "b"  "c"',
        '#, fuzzy\nmsgid "d"\nmsgstr "e"',
        '#~ msgid "f"\n#~ msgstr ""',
        'msgid "k"\nmsgid_plural "l"\nmsgstr[0] "m"\nmsgstr[1] ""',
    ]
    changed = {
        '#: a.c:1\n#| msgid "x"\nmsgctxt "k"\nmsgid "g \\"h\\""\nmsgstr ""\n""': (
            '#: a.c:1\n#, fuzzy\n#| msgid "x"\nmsgctxt "k"\nmsgid "g \\"h\\""\nmsgstr "G \\"H\\""'
        ),
        '#, c-format\nmsgid "\\ni %s\\n"\nmsgstr ""': (
            '#, fuzzy, c-format\nmsgid "\\ni %s\\n"\nmsgstr ""\n"\\n"\n"I %s\\n"'
        ),
        '#, fuzzy\nmsgid "j"\nmsgstr ""': '#, fuzzy\nmsgid "j"\nmsgstr "J"',
    }
    before, after = (
        po(*kept, *entries).replace("\n", line_end) for entries in (changed, changed.values())
    )
    assert fill(before) == after
    assert fill(after) == after
    assert "1 plural(s) have only some of their forms" in caplog.text


@pytest.mark.parametrize(
    ("language", "flag", "singular", "plural", "forms"),
    [
        ("de", "c", "one file", "%d files", ["ONE FILE", "%d FILES"]),
        ("fr", "c", "one file", "%d files", ["%d FILES"] * 2),
        ("fr", "c", "%d file", "%d files", ["%d FILE", "%d FILES"]),
        ("de", "c", "one in %s", "%d in %s", ["%d IN %s"] * 2),
        ("de", "python", "one", "%d all", ["%d ALL"] * 2),
        ("de", "python", "one in %(a)s", "%(n)d in %(a)s", ["ONE IN %(a)s", "%(n)d IN %(a)s"]),
        ("ru", "python", "one", "%(n)d all", ["%(n)d ALL"] * 3),
        ("ja", "c", "%d file", "%d files", ["%d FILES"]),
        ("ar", "c", "one", "%d all", ["%d ALL", "ONE", *["%d ALL"] * 4]),
    ],
)
def test_a_template_gets_the_forms_of_the_language(
    fill, file, language, flag, singular, plural, forms
):
    entry = f'#, {flag}-format\nmsgid "{singular}"\nmsgid_plural "{plural}"\nmsgstr[0] ""'
    blanks = "nplurals=INTEGER; plural=EXPRESSION;"
    template = po(entry + '\nmsgstr[1] ""', language="", charset="CHARSET", plurals=blanks)
    filled = fill(template, language)
    assert re.findall(r'msgstr\[\d\] "(.*)"', filled) == forms
    assert filled.startswith(PO_HEADER.partition("{plurals}")[0][:-15].format(language, "UTF-8"))
    check_with_msgfmt(file(filled))


def test_a_catalogue_keeps_its_own_plural_forms(fill, caplog):
    entry = 'msgid "a"\nmsgid_plural "b"\nmsgstr[0] ""'
    assert "msgstr[2]" in fill(po(entry, language="", plurals=RUSSIAN))
    assert "msgstr[2]" in fill(po(entry, language="en"), "pl")
    assert not caplog.text
    assert "msgstr[2]" in fill(po(entry, language="ru", plurals=RUSSIAN))
    assert "names 'ru' as its target language, but the model's is 'fr'" in caplog.text
    with pytest.raises(TreewayError, match="Plural-Forms is no formula"):
        fill(po(entry, plurals="nplurals=999999999; plural=n;"))


def test_every_known_language_has_sound_plural_forms():
    from babel.messages.plurals import PLURALS

    counts = {language: PluralForms.of(language).count for language in PLURALS}
    assert [counts[it] for it in ("zh", "es", "pt", "pl", "sl")] == [1, 2, 2, 3, 4]


def test_a_catalogue_without_a_header_gets_one(fill, file):
    filled = fill('msgid "a"\nmsgid_plural "é"\nmsgstr[0] ""')
    assert filled.endswith('#, fuzzy\nmsgid "a"\nmsgid_plural "é"\nmsgstr[0] "A"\nmsgstr[1] "É"')
    check_with_msgfmt(file(filled))


def test_a_code_page_stays_while_it_holds_the_translations(fill):
    before, after = (f'# é\n{flag}msgid "é"\nmsgstr "{{}}"'.format for flag in ("", "#, fuzzy\n"))
    catalogue = po(before(""), charset="ISO-8859-1").encode("latin-1")
    assert fill(catalogue) == po(after("É"), charset="ISO-8859-1").encode("latin-1")
    assert fill(catalogue, translate=lambda text: "œ") == po(after("œ")).encode()


def test_xliff_1_changes_in_its_empty_targets_only(fill, caplog):
    kept = [
        "<!-- <target/> --><o:x xmlns:o='urn:o'><o:trans-unit/>&#233;</o:x>",
        '<group translate="no"><trans-unit><source>a</source></trans-unit></group>',
        "<trans-unit><source>a</source><target state='new'><![CDATA[b]]></target></trans-unit>",
        "<trans-unit><source>a</source><target state='final'/></trans-unit>",
    ]
    codes = "<g id='1' a='>'>{}</g><bpt id='2'>&lt;b></bpt>{}<ept id='2'>e</ept><x id='3' />".format
    guarded = '<mrk mtype="protected">name</mrk>&lt;x1/&gt;'
    marks = '<g id="1"><mrk mtype="seg" mid="1">{}</mrk></g> <mrk mtype="seg" mid="2">{}</mrk>'
    segmented = f"<trans-unit><source>a b</source><seg-source>{marks.format(*'ab')}</seg-source>"
    changed = {
        "<trans-unit approved='yes'>\n  <source>a\n    b\n</source>\n  <note/></trans-unit>": (
            '<trans-unit approved="no">\n  <source>a\n    b\n</source>\n'
            f"  <target {MACHINE_1}>A B\n</target>\n  <note/></trans-unit>"
        ),
        "<trans-unit><source><![CDATA[a & é]]></source><target a='1' /></trans-unit>": (
            "<trans-unit><source><![CDATA[a & é]]></source>"
            f"<target a='1' {MACHINE_1} >A &amp; É</target></trans-unit>"
        ),
        f"<trans-unit><source>{codes(*'ab')}{guarded}</source></trans-unit>": (
            f"<trans-unit><source>{codes(*'ab')}{guarded}</source>"
            f"<target {MACHINE_1}>{codes(*'AB')}{guarded}</target></trans-unit>"
        ),
        f"{segmented}</trans-unit>": (
            f"{segmented}<target {MACHINE_1}>{marks.format(*'AB')}</target></trans-unit>"
        ),
        f"{segmented}<target>{marks.format('own', '')}</target></trans-unit>": (
            f"{segmented}<target {MACHINE_1}>{marks.format('own', 'B')}</target></trans-unit>"
        ),
    }
    before, after = (xliff_1(*kept, *units) for units in (changed, changed.values()))
    assert fill(before) == after
    assert fill(after) == after
    assert "1 target(s) marked as untranslated are not empty" in caplog.text
    for dress in (
        lambda text: text.replace("\n", "\r\n").replace("UTF-8", "UTF-16").encode("utf-16"),
        lambda text: text.replace("UTF-8", "ISO-8859-1").encode("latin-1"),
    ):
        assert fill(dress(before)) == dress(after)


def test_xliff_2_names_its_target_language_and_keeps_its_prefix(fill):
    codes = '<pc id="1">{}</pc><sm id="m" translate="no"/>name<em startRef="m"/><cp hex="03"/>'

    def document(state="", target="", language=""):
        text = xliff_2(
            f'<unit id="1"><segment{state}><source xml:space="preserve">{codes.format("a")}\n b'
            f"</source>{target}</segment><ignorable><source> </source></ignorable></unit>",
            '<unit id="2"><segment><source><sm id="n" translate="no"/>a</source></segment>'
            '<segment><source>b<em startRef="n"/></source></segment></unit>',
            target=language,
        )
        return re.sub(r"<(/?)(?=\w)", r"<\1x:", text).replace("xmlns=", "xmlns:x=")

    target = f'<target xml:space="preserve">{codes.format("A")}\n B</target>'
    assert fill(document()) == document(f" {MACHINE_2}", target, 'trgLang="fr"')


def test_only_the_files_of_the_models_language_are_filled(fill):
    empty = "<trans-unit><source>a</source></trans-unit>"
    german = '</body></file><file source-language="en" target-language="de-AT"><body>'
    assert fill(xliff_1(empty, german, empty), "de").index("<target") > len(xliff_1(empty))


def test_a_message_allows_only_its_own_codes_well_nested():
    codes = re.compile("<.*?>")
    message = Message("<g1>a<g2>b</g2></g1><x3/>", codes)
    assert message.allows("<x3/><g2>b</g2><g1>a</g1>")
    assert not message._replace(ordered=True).allows("<x3/><g1>a<g2>b</g2></g1>")
    for wrong in ("<g1><g2></g1></g2><x3/>", "</g1><g1><g2></g2><x3/>", "<g1><g2></g2></g1>"):
        assert not message.allows(wrong)


def test_a_translation_may_number_the_arguments_that_it_moves():
    message = Message("%d in %s", re.compile(r"%\S+"), ordered=True)
    assert message.allows("%2$s has %1$d %%")
    assert not any(map(message.allows, ["%s has %d", "%1$s has %2$d", "%2$s has %d"]))
