import gzip
import json
import re
import signal
import subprocess

import pytest

from commands import COMMAND
from treeway.formats.links import format_links

ZEBRA = "1\tthe\t_\tDET\tDT\t_\t2\tdet\t_\t_\n2\tzebra\t_\tNOUN\tNN\t_\t0\troot\t_\t_\n\n"
EMPTY = "# text =\n\n"
CYCLE = "1\ta\t_\tX\tX\t_\t2\tdep\t_\t_\n2\tb\t_\tX\tX\t_\t1\tdep\t_\t_\n\n"


@pytest.fixture
def train(demo_data):
    return ["train", demo_data / "train.en.conllu", demo_data / "train.fr"]


@pytest.fixture
def links_file(demo_links, tmp_path):
    (tmp_path / "links").write_text("".join(f"{format_links(pair)}\n" for pair in demo_links))
    return "links"


def contents(folder):
    return {
        path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()
    }


def test_the_demo_learns_to_translate(treeway):
    shown = treeway("demo", "--quiet")
    assert float(re.search(r"BLEU ([0-9.]+) on 30 unseen", shown.stdout)[1]) > 70
    assert shown.stderr == ""


@pytest.mark.parametrize(("system", "floor"), [("lin2004", 60), ("path", 80)])
def test_train_translate_score(treeway, train, demo_data, system, floor):
    dev = [demo_data / "dev.en.conllu", demo_data / "dev.fr"]
    assert treeway(*train, "-o", "model", "--system", system, "--dev", *dev).stdout == ""
    treeway("translate", "model", demo_data / "test.en.conllu", "-o", "out")
    assert (
        json.loads(treeway("score", "out", demo_data / "test.fr", "--json").stdout)["bleu"] > floor
    )


def test_the_model_is_the_same_bytes_with_any_number_of_jobs(treeway, train, demo_data, tmp_path):
    dev = [demo_data / "dev.en.conllu", demo_data / "dev.fr"]
    for jobs in "12":
        treeway(*train, "-o", jobs, "--jobs", jobs, "--dev", *dev, "--set", "tuning.rounds=1")
    assert contents(tmp_path / "1") == contents(tmp_path / "2")
    one, two = (treeway("translate", j, demo_data / "train.en.conllu", "--jobs", j) for j in "12")
    assert one.stdout == two.stdout


def test_unknown_words_are_copied_and_empty_sentences_stay_empty(treeway, demo_model):
    lines = treeway("translate", demo_model, input=EMPTY + ZEBRA + EMPTY).stdout.split("\n")
    assert lines[0] == lines[2] == lines[3] == ""
    assert lines[1].endswith(" zebra")


def test_nbest_lists_are_in_moses_format(treeway, demo_model):
    lines = treeway("translate", demo_model, "--nbest", "3", input=ZEBRA * 2).stdout.splitlines()
    numbers, texts, features, scores = zip(*(line.split(" ||| ") for line in lines), strict=True)
    assert numbers == ("0", "0", "0", "1", "1", "1")
    assert len(set(texts)) == 3
    assert re.fullmatch(r"([a-z-]+=( -?[0-9.e-]+)+ ?)+", features[0])
    assert float(scores[0]) >= float(scores[1]) >= float(scores[2])
    record = json.loads(
        treeway("translate", demo_model, "--json", "--nbest", "3", input=ZEBRA).stdout
    )
    assert [entry["translation"] for entry in record["nbest"]] == list(texts[:3])


def test_an_extracted_table_translates_as_the_trained_model_does(
    treeway, train, links_file, demo_data
):
    treeway("extract", *train[1:], links_file, "--extractor", "path", "-o", "table.gz")
    treeway(*train, "-o", "model", "--system", "lin2004", "--links", links_file)
    test = demo_data / "test.en.conllu"
    assert (
        treeway("translate", "table.gz", test).stdout == treeway("translate", "model", test).stdout
    )
    assert treeway("rules", "model").stdout == treeway("extract", *train[1:], links_file).stdout


def test_links_in_other_conventions(treeway, train, links_file, demo_links, tmp_path):
    turned = (format_links((j + 1, i + 1) for i, j in pair) for pair in demo_links)
    (tmp_path / "turned").write_text("".join(f"{line}\n" for line in turned))
    system = ["--system", "lin2004"]
    treeway(*train, *system, "-o", "a", "--links", links_file)
    treeway(
        *train, *system, "-o", "b", "--links", "turned", "--links-from-one", "--links-target-first"
    )
    assert contents(tmp_path / "a") == contents(tmp_path / "b")


def test_the_users_language_model_is_used_and_moves_with_the_folder(treeway, train, tmp_path):
    for article in ("le", "la"):
        (tmp_path / "text").write_text(f"{article} zebra\n" * 5)
        treeway("lm", "text", "-o", "own.arpa.gz", "--order", "2")
        treeway(*train, "-o", "model", "--lm", "own.arpa.gz")
        own = gzip.decompress((tmp_path / "own.arpa.gz").read_bytes())
        (tmp_path / "own.arpa.gz").unlink()
        moved = (tmp_path / "model").rename(tmp_path / article)
        assert (moved / "language-model").read_bytes() == own
        assert treeway("translate", article, input=ZEBRA).stdout == f"{article} zebra\n"


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (
            ["two.conllu", "one.fr"],
            r"one\.fr has 1 .*two\.conllu has 2|two\.conllu has 2 .*one\.fr has 1",
        ),
        (["cycle.conllu", "two.fr"], r"cycle\.conllu.*line 4.*cycle"),
        (["two.conllu", "two.fr", "--dev", "cycle.conllu", "two.fr"], r"cycle\.conllu.*line 4"),
        (["two.fr", "two.fr", "--system", "path"], "no source trees"),
        (["two.conllu", "absent"], "absent does not exist"),
        (["two.conllu", "two.fr", "--system", "lin2003"], "did you mean 'lin2004'"),
        (["two.conllu", "two.fr", "--aligner", "hmmm"], "did you mean 'hmm'"),
        (["two.conllu", "two.fr", "--set", "search.bean=3"], "did you mean 'beam'"),
        (["two.conllu", "two.fr", "--set", "path.max_arcs=many"], "a whole number"),
        (["two.conllu", "two.fr", "--set", "path.max_arcs=99"], "15"),
        (["two.conllu", "two.fr", "--lm", "two.fr"], "neither an ARPA"),
        (["two.conllu", "two.fr", "--links", "one.fr"], r"one\.fr.*line 1"),
    ],
)
def test_a_mistake_in_training_gets_one_message_and_writes_nothing(
    treeway, tmp_path, arguments, cause
):
    files = {"two.conllu": ZEBRA * 2, "cycle.conllu": ZEBRA + CYCLE, "one.fr": "le zèbre\n"}
    for name, text in {**files, "two.fr": "le zèbre\n" * 2}.items():
        (tmp_path / name).write_text(text, "utf-8")
    before = sorted(tmp_path.iterdir())
    (message,) = treeway("train", *arguments, "-o", "model", "-q", status=2).stderr.splitlines()
    assert re.search(cause, message)
    assert sorted(tmp_path.iterdir()) == before


def test_a_language_model_from_a_pipe_is_stored_whole(treeway, train, tmp_path):
    arpa = treeway("lm", train[2], "-o", "-").stdout
    treeway(*train, "-o", "model", "--lm", "-", input=arpa)
    assert (tmp_path / "model" / "language-model").read_text("utf-8") == arpa


def test_a_mistake_in_translating_leaves_the_old_output(treeway, demo_model, tmp_path):
    (tmp_path / "out").write_text("old\n")
    (tmp_path / "in").write_text(ZEBRA + CYCLE)
    assert "line 4" in treeway("translate", demo_model, "in", "-o", "out", status=2).stderr
    assert "plain text" in treeway("translate", demo_model, input="the zebra\n", status=2).stderr
    assert (
        "replace the input" in treeway("translate", demo_model, "in", "-o", "in", status=2).stderr
    )
    assert (tmp_path / "out").read_text() == "old\n"


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupted_run_leaves_the_old_model_whole(treeway, train, tmp_path, stop):
    treeway(*train, "-o", "models/m", "--system", "lin2004")
    before = contents(tmp_path / "models")
    (tmp_path / "slow.py").write_text(
        "import time, treeway\n"
        "class Slow:\n"
        "    name = 'slow'\n"
        "    def align(self, corpus):\n"
        "        print('started', flush=True)\n"
        "        time.sleep(60)\n"
        "@treeway.hookimpl\n"
        "def treeway_word_aligners():\n"
        "    return [Slow]\n"
    )
    with subprocess.Popen(
        [*COMMAND, *train, "-o", "models/m", "--plugin", "slow.py", "--aligner", "slow"],
        cwd=tmp_path,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        # A background shell job ignores Ctrl-C, and its children inherit that.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        assert b"started\n" in process.stderr
        process.send_signal(stop)
        assert b"Traceback" not in process.communicate()[1]
    assert process.returncode != 0
    assert contents(tmp_path / "models") == before
    assert [path.name for path in (tmp_path / "models").iterdir()] == ["m"]


def test_plugins_are_listed_with_their_options(treeway):
    listing = treeway("plugins").stdout
    for expected in ("hmm", "--set path.max_arcs=", "language-model", "--set search.beam="):
        assert expected in listing
