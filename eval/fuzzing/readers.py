"""Feeds every reader damaged files. Each must be read, or refused with one clear message.

python -m eval.fuzzing.readers [--cases N] [--seed N] [--keep FOLDER] [READER...]
"""

import bz2
import gzip
import lzma
import random
import sys
from collections import Counter
from collections.abc import Callable, Iterable
from functools import cache, partial
from io import StringIO
from pathlib import Path
from tempfile import TemporaryDirectory

import treeway
from eval.corpora import ROOT
from eval.fuzzing.mutations import CLEAR, mutated, parse_arguments, report, verdict
from treeway import Links
from treeway.corpus.treebank import Treebank
from treeway.files.lines import composed
from treeway.formats.dublin import format_dublin
from treeway.formats.glossary import read_glossary
from treeway.formats.links import read_gold_links, read_links
from treeway.formats.localisation.catalogues import filled_catalogue
from treeway.formats.localisation.entries import Languages, Message
from treeway.formats.localisation.pairs import read_pairs
from treeway.formats.node_links import read_node_links
from treeway.formats.rule_text import read_rules, write_rules
from treeway.formats.sentences import read_corpus, read_sentences, read_text
from treeway.formats.stockholm import format_stockholm
from treeway.formats.tiger import format_tiger
from treeway.formats.treebanks import read_treebank, read_treebanks
from treeway.progress import without_notices
from treeway.raw.asides import find_asides

Reader = tuple[Callable[[Path], object], list[bytes]]
"""What reads a file, and sound files to start from."""

GRAMMARS = ROOT / "grammars"
LANGUAGES = Languages("en", "fr")
SECONDS_A_CASE = 2.0
SECONDS_A_MEGABYTE = 10.0

TEXT = "the café sleeps\n\n# ||| <s>\n"
BRACKETS = "(ROOT (S (NP (DT the) (NN-HD cat)) (VP (V sleeps))))\n(NP (-LRB- -LRB-) (N a\\/b))\n"
TALL_BRACKETS = "( (S\n  (NP-1 (-NONE- *))\n  (VP (V go) (. ))))\n\nroot(ROOT-0, go-1)\n\n(())\n"
CONLLU = """# sent_id = 1
1-2 du _ _ _ _ _ _ _ _
1 de de ADP _ _ 3 case _ _
2 le le DET DT _ 3 det _ _
2.1 x _ _ _ _ _ _ _ _
3 thé thé NOUN _ _ 0 root _ _

1 oui _ X _ _ 0 root _ _
2 ! _ X _ _ _ _ _ _
""".replace(" ", "\t")
GIZA = """# Sentence pair (1) source length 3 target length 3 alignment score : 1e-05
le chat dort
NULL ({ }) the ({ 1 }) cat ({ 2 }) sleeps ({ 3 })
# Sentence pair (2) source length 2 target length 2 alignment score : 0.1
( a
NULL ({ 1 }) ( ({ }) a ({ 2 })
"""
SPAN_RULES = """@phrase
the cat ||| le chat ||| 0.5 0.5 1 1 ||| 2 ||| 0-0 1-1
@tree
(S [1 NP] [2 VP]) ||| (S [2 VP] que [1]) ||| 0.9
(NP the [1 NN]) ||| le [1] ||| 0.4 ||| 1 ||| 0-0
(NN cat) (VP sleeps) ||| (N chat) (V dort) ||| 1
"""
TABLES = ['id,en,fr\n1,"a, ""b""\nc",x\n\n2,d,y\n', "id\ten\tfr\n1\ta\tx\n", "en ||| a ||| b\n"]
MOSES = "the ||| l&apos; ||| 0.5 0.2 0.1 0.3 2.718 ||| 0-0 ||| 4 20 2\ncat ||| chat ||| 1\n"
CODES = '<bpt i="1" id="1">&lt;b></bpt>a<ept i="1" id="1"/> <ph>b<sub>c</sub></ph> <g id="2">d</g>'
TMX = f"""<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE tmx SYSTEM "tmx14.dtd">
<tmx version="1.4"><header srclang="en"/><body>
<tu><tuv xml:lang="EN-US"><seg>{CODES}</seg></tuv><tuv lang="fr"><seg><hi>thé</hi></seg></tuv></tu>
</body></tmx>
"""
XLIFF_1 = f"""<xliff xmlns="urn:oasis:names:tc:xliff:document:1.2">
<file source-language="en" target-language="fr"><body><group translate="yes">
<trans-unit approved="yes"><source>{CODES}</source><target state="new"/></trans-unit>
<trans-unit><source>a</source><target><![CDATA[é]]></target></trans-unit>
<trans-unit><source>a b</source>
<seg-source><mrk mtype="seg" mid="1">a</mrk> <mrk mtype="seg" mid="2">b</mrk></seg-source>
<target><mrk mtype="seg" mid="1">c</mrk> <mrk mtype="seg" mid="2"/></target></trans-unit>
</group></body></file></xliff>
"""
XLIFF_2 = """<xliff xmlns="urn:oasis:names:tc:xliff:document:2.0" srcLang="en"><file><unit>
<segment><source><sc id="1"/>a <pc id="2">b<ec startRef="1"/></pc></source></segment>
<segment><source><sm id="m" translate="no"/>c<em startRef="m"/> d</source></segment>
<segment state="final"><source>a</source><target>b</target></segment>
</unit></file></xliff>
"""
PO = r"""msgid ""
msgstr "Language: fr\n"
"Content-Type: text/plain; charset=ISO-8859-1\n"
"Plural-Forms: nplurals=2; plural=n%10 > 1 ? 1 : 0;\n"

#, c-format
#| msgid "b"
msgctxt "c"
msgid "%d \"cat\"\n"
msgid_plural "%d cats\n"
msgstr[0] ""
msgstr[1] ""

msgid "tea"
msgstr "th\351"

#~ msgid "a"
#~ msgstr "b"
"""
RAW_TEXTS = [
    '<p>The <a href="x?a=%s">red <b>cat</b></a> sees %d%% &amp; {0:.2f}<br/><!-- c --></p>\n',
    "## The **Cat** 🇫🇷\n  - [a](http://a.b/c_(d)) `x` --flag=/a/b.c $HOME _red_ E&xit 猫\n",
    "{n, plural, one {# cat} other {# cats of {{ a|b }}}} {% if a %}A CAT{% endif %} %(a)s\\n",
]


def readers(scratch: Path) -> dict[str, Reader]:
    (trees := scratch / "trees").write_text(BRACKETS, "utf-8")
    banks = read_treebanks(trees, trees)
    links = Links.from_lists([[(0, 0), (1, 2), (3, 3)], [(1, 1)]])
    tiger = "".join(format_tiger(banks.source))
    stockholm = "".join(format_stockholm(banks, links, ["a.xml", "b.xml"]))
    dublin = "".join(format_dublin(banks.corpus, links))
    tables = [table.read_text("utf-8") for table in sorted(GRAMMARS.glob("*/*.rules"))]
    packed = [gzip.compress(TEXT.encode(), mtime=0), bz2.compress(b"a\n"), lzma.compress(b"a\n")]

    outputs = {"old": {"output": [trees.name] * 2}, "new": {"output": trees}}
    treeway.compare({"data": {"test": [trees, trees]}, "systems": outputs}, scratch, jobs=1)

    def translate(path: Path) -> None:
        write_rules(read_rules(path).values(), StringIO())
        treeway.load(path).nbest(banks.corpus.source[0], 2, explain=True)

    def files(*texts: str) -> list[bytes]:
        return [text.encode() for text in texts]

    return {
        "text": (read_text, [TEXT.encode(), TEXT.encode("utf-16"), *packed]),
        "pairs": (read_corpus, files("a b ||| x\n\nc ||| y\n", '"a "" b"\tx\nc\ty\n')),
        "columns": (partial(read_corpus, columns=("en", 3)), files(*TABLES)),
        "references": (lambda path: treeway.score(path, path), files("a b.\tc\n\t犬が\n", TEXT)),
        "conllu": (_trees, files(CONLLU)),
        "penn": (_trees, files(BRACKETS, TALL_BRACKETS)),
        "tiger": (_trees, files(tiger)),
        "dublin": (read_treebanks, files(dublin)),
        "node-links": (partial(read_node_links, treebanks=banks), files(dublin, "0-0 4-4\n\n")),
        "stockholm": (partial(read_node_links, treebanks=banks), files(stockholm)),
        "links": (partial(read_links, corpus=banks.corpus), files("0-0 2-1\n1-1\n", GIZA)),
        "gold-links": (read_gold_links, files("0-0 1?1 2p0\n\n1-1\n")),
        "path-rules": (translate, files(*tables)),
        "span-rules": (translate, files(SPAN_RULES)),
        "moses": (translate, files(MOSES)),
        "tmx": (partial(read_pairs, languages=LANGUAGES), [TMX.encode(), TMX.encode("utf-16")]),
        "xliff": (_catalogue, files(XLIFF_1, XLIFF_2)),
        "po": (_catalogue, files(PO)),
        "results": (treeway.Results.load, [(scratch / "results.json").read_bytes()]),
        "glossary": (read_glossary, files("the cat\tle chat\ta note\ntea\tthé\n")),
        "raw-text": (partial(_raw_text, cache(partial(_raw_model, scratch))), files(*RAW_TEXTS)),
    }


def _trees(path: Path) -> Treebank:
    """The kernels that lift arcs and project phrases get whatever was accepted."""
    list(read_sentences(path, surface=True))
    return read_treebank(path)


def _raw_model(scratch: Path) -> treeway.Translator:
    sides = ["The cat sees %s.", "A <b>red</b> cat"], ["猫が%sを見る。", "<b>赤い</b>猫"]
    with without_notices():
        return treeway.train(
            *sides, scratch / "raw", raw=("en", "ja"), system="phrase", without="network", jobs=1
        )


def _raw_text(model: Callable[[], treeway.Translator], path: Path) -> None:
    """All that is set aside must be in the translation."""
    text = composed(path.read_text("utf-8", "replace").replace("\ufeff", ""))
    translation = model().translate(text)
    asides = (aside for aside in find_asides(text) if aside.name[:1] != "&")
    wanted = Counter(text[aside.start : aside.end].strip() for aside in asides)
    assert all(translation.count(piece) >= count for piece, count in wanted.items() if piece)


def _catalogue(path: Path) -> None:
    """What was filled once must be sound, and have no gap left."""

    def copy(messages: Iterable[Message]) -> dict[Message, str]:
        return {message: message.text for message in messages}

    filled = path.with_suffix(".filled")
    filled.write_bytes(filled_catalogue(path, LANGUAGES, copy))
    try:
        again = filled_catalogue(filled, LANGUAGES, copy)
    except treeway.TreewayError as error:
        raise AssertionError("the output cannot be read") from error
    assert again == filled.read_bytes()
    read_pairs(path, LANGUAGES)


def fuzz(reader: Reader, cases: int, seed: int, file: Path) -> Counter[str]:
    """How often each verdict came. The first file with each fault is kept beside `file`."""
    (read, samples), rng = reader, random.Random(seed)
    verdicts: Counter[str] = Counter()
    for case in range(cases):
        file.write_bytes(mutated(rng.choice(samples), rng))
        seconds = SECONDS_A_CASE + SECONDS_A_MEGABYTE * file.stat().st_size / 1e6
        verdicts[found := verdict(partial(read, file), seconds)] += 1
        if found not in CLEAR and verdicts[found] == 1:
            print(f"{file.rename(f'{file}-{case}').name}: {found}", file=sys.stderr)
    return verdicts


def main() -> None:
    arguments = parse_arguments(__doc__, cases=10_000)
    verdicts = {}
    with TemporaryDirectory() as scratch:
        for name, reader in readers(Path(scratch)).items():
            if name in (arguments.names or [name]):
                file = Path(arguments.keep or scratch, name)
                verdicts[name] = fuzz(reader, arguments.cases, arguments.seed, file)
    report("reader", verdicts)


if __name__ == "__main__":
    main()
