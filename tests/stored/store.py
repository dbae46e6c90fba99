"""Stores one of everything that users keep, with what it answers today.

    PYTHONPATH=tests/support python tests/stored/store.py tests/stored/format-4.tar.xz

Run it when a format gets a new version. An archive is never made again or removed: it stands for
the files that users have. The sentences are the demo's, which are model-written, or generated.
"""

import json
import shutil
import sys
import tarfile
from pathlib import Path
from tempfile import TemporaryDirectory

import treeway
from commands import run_treeway
from toy_corpus import toy_corpus, toy_pairs
from tree_pairs import twin_corpus
from treeway.formats.conllu import format_conllu
from treeway.formats.links import format_links
from treeway.formats.penn import format_penn

ALIGNERS = [
    *("agreement", "ibm1", "ibm2", "ibm3", "diagonal", "hmm"),
    *("tree-to-string", "tree-to-string-clone", "tree-to-tree", "tree-to-tree-clone"),
]
TRAIN = "train train.en.conllu train.fr"
MAKING = [
    f"{TRAIN} --dev dev.en.conllu dev.fr -o auto",
    f"{TRAIN} --set rules.compact_from=1 --without network -o compact",
    f"{TRAIN} --system lin2004 -o lin2004",
    f"{TRAIN} --monolingual dev.fr --without network -o monolingual",
    f"{TRAIN} --feature classes --without network -o classes",
    "train raw.en raw.fr --raw en fr --without network -o raw",
    "train raw.zh raw.fr --raw zh fr --without network -o raw-zh",
    "train raw.en raw.fr --raw en fr --without network -o pieces --set subwords.target=bpe "
    "--set subwords.pieces=60 --set search.backoff=true --feature varieties",
    "rules pieces -o pieces.rules",
    "train dev.en.conllu dev.fr --dev test.en.conllu test.fr --system path -o mbr "
    "--set tuning.mbr=true --set tuning.metric=bleu",
    "rules auto -o auto.rules",
    "rules lin2004 -o lin2004.rules",
    *(f"align toy.en.conllu toy.fr.conllu --aligner {name} --save {name}" for name in ALIGNERS),
    "align toy.en.conllu toy.fr.conllu --gold toy.gold --skip 0 --save from-gold",
    "align-trees en.mrg fr.mrg --aligner boosted --gold gold.nodes --save boosted",
    "align-trees en.mrg fr.mrg --aligner maxent --gold gold.nodes --save maxent",
    "classifier train straight.links inverted.links -o classifier",
]
USING = [
    "translate auto test.en.conllu",
    "translate auto test.en.conllu --search fast",
    "translate compact test.en.conllu",
    "translate mbr test.en.conllu",
    "translate monolingual test.en.conllu",
    "translate classes test.en.conllu",
    "translate lin2004 test.en.conllu",
    "translate lin2004 test.en.conllu --set cover.order=learnt",
    "translate raw few.en",
    "translate raw marked.en",
    "translate raw-zh raw.zh --set raw.remember=false",
    "translate pieces few.en",
    "translate pieces.rules test.en.conllu",
    "translate auto.rules test.en.conllu",
    "translate lin2004.rules test.en.conllu",
    "rules auto",
    "rules auto.rules",
    "align test.en.conllu test.fr --load auto/aligner.zip",
    *(f"align toy.en.conllu toy.fr.conllu --load {name}" for name in ALIGNERS),
    "align toy.en.conllu toy.fr.conllu --load from-gold",
    "align-trees en.mrg fr.mrg --load boosted",
    "align-trees en.mrg fr.mrg --load maxent",
    "classifier predict classifier inverted.links",
]


def ordinary(sentence):
    text = " ".join(sentence.words).replace(" .", ".").replace(" ,", ",").replace("' ", "'")
    return text[0].upper() + text[1:]


def write_inputs(folder):
    def write(name, lines):
        (folder / name).write_text("".join(f"{line}\n" for line in lines), "utf-8")

    demo = Path(treeway.__file__).parent / "demo"
    for file in [*demo.glob("*.conllu"), *demo.glob("*.fr")]:
        shutil.copy(file, folder)
    corpus = treeway.read_corpus(folder / "train.en.conllu", folder / "train.fr")
    write("raw.en", map(ordinary, corpus.source))
    write("raw.fr", map(ordinary, corpus.target))
    write("few.en", map(ordinary, treeway.read_sentences(folder / "test.en.conllu")))
    write("marked.en", [ordinary(corpus.source[0]), "- THE <b>BOY</b> SEES %s", "{a} eats `b`."])
    unspaced = {letter: chr(0x4E00 + letter) for letter in range(ord("a"), ord("z") + 1)}
    write("raw.zh", ("".join(each.words).translate(unspaced) for each in corpus.source))
    toy, (twins, gold) = toy_corpus(60), twin_corpus(40)
    for language, side in (("en", "source"), ("fr", "target")):
        write(f"toy.{language}.conllu", (format_conllu(s)[:-1] for s in getattr(toy, side)))
        write(f"{language}.mrg", map(format_penn, getattr(twins, side)))
    write("toy.gold", (format_links(links) for links, _ in toy_pairs(20)))
    write("gold.nodes", map(format_links, gold))
    for name, step in (("straight", 1), ("inverted", -1)):
        write(f"{name}.links", (format_links(enumerate(range(n)[::step])) for n in range(2, 22)))


def anonymous(member):
    return member.replace(mtime=0, uid=0, gid=0, uname="", gname="", deep=False)


def main(archive):
    with TemporaryDirectory() as scratch:
        write_inputs(folder := Path(scratch))
        for command in MAKING:
            run_treeway(folder, *command.split(), status=0)
        answers = {c: run_treeway(folder, *c.split(), status=0).stdout for c in USING}
        (folder / "answers.json").write_text(json.dumps(answers, ensure_ascii=False), "utf-8")
        scored = run_treeway(folder, "translate", "auto", "test.en.conllu", "--json", status=0)
        (folder / "scored.jsonl").write_text(scored.stdout, "utf-8")
        with tarfile.open(archive, "x:xz") as tar:
            for path in sorted(folder.iterdir()):
                tar.add(path, path.name, filter=anonymous)


if __name__ == "__main__":
    main(sys.argv[1])
