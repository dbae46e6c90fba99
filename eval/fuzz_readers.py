"""Feeds every reader damaged files. Each must be read, or refused with one clear message.

python eval/fuzz_readers.py [--cases N] [--seed N] [--keep FOLDER] [READER...]
"""

import bz2
import gzip
import lzma
import random
import sys
from collections import Counter
from collections.abc import Callable
from functools import partial
from io import StringIO
from pathlib import Path
from tempfile import TemporaryDirectory

import treeway
from mutations import CLEAR, mutated, parse_arguments, report, verdict
from treeway import Links
from treeway.corpus.treebank import Treebank
from treeway.formats.dublin import format_dublin
from treeway.formats.glossary import read_glossary
from treeway.formats.links import read_gold_links, read_links
from treeway.formats.node_links import read_node_links
from treeway.formats.rule_text import read_rules, write_rules
from treeway.formats.sentences import (
    read_corpus,
    read_sentences,
    read_text,
    read_treebank,
    read_treebanks,
)
from treeway.formats.stockholm import format_stockholm
from treeway.formats.tiger import format_tiger

Reader = tuple[Callable[[Path], object], list[bytes]]
"""What reads a file, and sound files to start from."""

GRAMMARS = Path(__file__).parents[1] / "grammars"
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
MOSES = "the ||| l&apos; ||| 0.5 0.2 0.1 0.3 2.718 ||| 0-0 ||| 4 20 2\ncat ||| chat ||| 1\n"


def readers(scratch: Path) -> dict[str, Reader]:
    (trees := scratch / "trees").write_text(BRACKETS, "utf-8")
    banks = read_treebanks(trees, trees)
    links = Links.from_lists([[(0, 0), (1, 2), (3, 3)], [(1, 1)]])
    tiger = "".join(format_tiger(banks.source))
    stockholm = "".join(format_stockholm(banks, links, ["a.xml", "b.xml"]))
    dublin = "".join(format_dublin(banks.corpus, links))
    tables = [table.read_text("utf-8") for table in sorted(GRAMMARS.glob("*/*.rules"))]
    packed = [gzip.compress(TEXT.encode(), mtime=0), bz2.compress(b"a\n"), lzma.compress(b"a\n")]

    def translate(path: Path) -> None:
        write_rules(read_rules(path).values(), StringIO())
        treeway.load(path).nbest(banks.corpus.source[0], 2, explain=True)

    def files(*texts: str) -> list[bytes]:
        return [text.encode() for text in texts]

    return {
        "text": (read_text, [TEXT.encode(), TEXT.encode("utf-16"), *packed]),
        "pairs": (read_corpus, files("a b ||| x\n\nc ||| y\n", '"a "" b"\tx\nc\ty\n')),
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
        "glossary": (read_glossary, files("the cat\tle chat\ntea\tthé\n")),
    }


def _trees(path: Path) -> Treebank:
    """The kernels that lift arcs and project phrases get whatever was accepted."""
    list(read_sentences(path, surface=True))
    return read_treebank(path)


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
