"""On a real Dask scheduler and real workers, which these tests start on the loopback address."""

import json
import os
import socket
import subprocess
import sys
from contextlib import ExitStack, contextmanager

import numpy as np
import pytest

import treeway
from treeway import TreewayError
from treeway.model.manifest import checksums
from treeway.parallel.workers import parallel_map

distributed = pytest.importorskip("distributed")
from treeway.parallel import cluster, packing  # noqa: E402

HOST = "127.0.0.1"
PLUGIN = '''
import os, pathlib, signal
from dataclasses import dataclass
import treeway

def witness(what):
    """Notes who does the work. The first to find a file named `what`.fatal dies on the spot."""
    folder = pathlib.Path(__file__).parent
    (folder / f"{what}.{os.getpid()}").touch()
    try:
        (folder / f"{what}.fatal").unlink()
    except FileNotFoundError:
        return
    os.kill(os.getpid(), signal.SIGKILL)

class Diagonal:
    name = "mine"
    iterations = 2

    def start(self, corpus):
        return {}

    def count(self, shard, state, iteration):
        witness("counted")
        return {"pairs": len(shard)}

    def update(self, state, counts, iteration):
        return counts

    def align(self, shard, state):
        for pair in shard:
            yield [(i, i) for i in range(min(len(pair.source), len(pair.target)))]

@dataclass
class Length:
    name = "length"
    weights = {"words": 0.1}
    scale: float = 1.0

    def score_rules(self, forest):
        witness("scored")
        return [self.scale] * len(forest.rules)

@treeway.hookimpl
def treeway_word_aligners():
    return [Diagonal]

@treeway.hookimpl
def treeway_features():
    return [Length]
'''


@contextmanager
def dask(folder, *arguments):
    command = [sys.executable, "-m", "dask", *arguments, "--host", HOST, "--no-dashboard"]
    command += ["--dashboard-address", f"{HOST}:0"]
    # Workers have a folder of their own, so relative paths would show.
    with subprocess.Popen(command, cwd=folder, stderr=subprocess.DEVNULL) as process:
        try:
            yield process
        finally:
            process.kill()


class Cluster:
    def __init__(self, folder, stack):
        self.folder, self.stack, self.workers = folder, stack, []
        file = folder / "scheduler.json"
        self.scheduler = stack.enter_context(
            dask(folder, "scheduler", "--port", "0", "--scheduler-file", file)
        )
        with distributed.Client(scheduler_file=str(file), timeout=120):
            self.address = json.loads(file.read_bytes())["address"]

    def have(self, count):
        """Start workers until so many are alive."""
        self.workers = [worker for worker in self.workers if worker.poll() is None]
        options = ["--no-nanny", "--nthreads", "2", "--local-directory", self.folder]
        for _ in range(count - len(self.workers)):
            worker = dask(self.folder, "worker", self.address, *options)
            self.workers.append(self.stack.enter_context(worker))
        with distributed.Client(self.address) as client:
            client.wait_for_workers(count, timeout=120)
        return {worker.pid for worker in self.workers}


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    with ExitStack() as stack:
        yield Cluster(tmp_path_factory.mktemp("cluster"), stack)


@pytest.fixture
def address(running):
    running.have(2)
    return running.address


@pytest.fixture
def plugin(tmp_path):
    (tmp_path / "mine.py").write_text(PLUGIN)
    return tmp_path / "mine.py"


@pytest.fixture
def command(tmp_path):
    def command(*arguments):
        words = [sys.executable, "-m", "treeway", *map(str, arguments), "-q"]
        return subprocess.run(words, cwd=tmp_path, capture_output=True, text=True, timeout=300)

    return command


def witnesses(folder, what):
    return {int(file.suffix[1:]) for file in folder.glob(f"{what}.[0-9]*")}


def test_results_come_in_order_from_all_the_workers(running, address):
    with treeway.using(scheduler=address):
        found = list(parallel_map(lambda number: (number, os.getpid()), range(40), 1))
    assert [number for number, _ in found] == list(range(40))
    assert {process for _, process in found} == running.have(2)


def test_the_model_and_its_translations_equal_those_of_one_process(
    address, demo_corpus, demo_test, tmp_path, caplog
):
    def trained(name):
        corpus, dev = demo_corpus.take(np.arange(100)), demo_corpus.take(np.arange(100, 110))
        options = {"tuning": {"rounds": 1}}
        model = treeway.train(corpus, output=tmp_path / name, dev=dev, options=options, jobs=1)
        return checksums(tmp_path / name), model.translate(list(demo_test.source)[:10])

    alone = trained("alone")
    with treeway.using(scheduler=address):
        assert trained("shared") == alone
    assert "cannot be sent" not in caplog.text


def test_workers_are_sent_shards_and_never_the_corpus(address, demo_corpus, tmp_path, monkeypatch):
    sizes, reduce = [], packing._Packer.reducer_override

    def noting(packer, thing):
        if isinstance(thing, treeway.Text | treeway.Links):
            sizes.append(len(thing))
        return reduce(packer, thing)

    monkeypatch.setattr(packing._Packer, "reducer_override", noting)
    monkeypatch.setattr("treeway.training.extracting.SHARD_TOKENS", 1500)
    monkeypatch.setattr("treeway.parallel.budget._SMALLEST_PART", 300_000)
    corpus = treeway.Corpus(demo_corpus.source, demo_corpus.source)
    with treeway.using(scheduler=address):
        treeway.train(corpus, output=tmp_path / "model", system="phrase", aligner="ibm1")
        treeway.align_trees(corpus, aligner="tinsley", links=[[(0, 0)]] * len(corpus))
    assert 0 < max(sizes) < len(corpus) * 0.7


def test_plugin_files_run_on_the_workers_and_a_killed_worker_changes_nothing(
    running, command, plugin, demo_data, tmp_path
):
    train = ["train", demo_data / "train.en.conllu", demo_data / "train.fr", "--system", "phrase"]
    train += ["--aligner", "mine", "--feature", "length", "--set", "length.scale=2"]
    alone, shared = (
        ["--plugin", plugin, "--jobs", 1],
        ["--plugin", plugin, "--scheduler", running.address],
    )
    translate = ["translate", "shared", demo_data / "train.en.conllu", "--search", "fast"]

    def with_a_death(what, *arguments):
        workers = running.have(2)
        (tmp_path / f"{what}.fatal").touch()
        done = command(*arguments, *shared)
        assert (done.returncode, done.stderr) == (0, "")
        assert witnesses(tmp_path, what) == workers
        assert sorted(worker.poll() or 0 for worker in running.workers) == [-9, 0]
        return done.stdout

    with_a_death("counted", *train, "-o", "shared")
    translations = with_a_death("scored", *translate)
    assert command(*train, "-o", "alone", *alone).returncode == 0
    assert checksums(tmp_path / "shared") == checksums(tmp_path / "alone")
    assert len(translations.splitlines()) == 309
    assert translations == command(*translate, *alone).stdout


def test_a_comparison_runs_on_the_cluster(running, address, command, plugin, demo_data, tmp_path):
    files = {
        name: [str(demo_data / f"{name}.{end}") for end in ("en.conllu", "fr")]
        for name in ("train", "test")
    }
    data = "".join(f"{name} = {json.dumps(paths)}\n" for name, paths in files.items())
    system = '[systems.mine]\nsystem = "phrase"\naligner = "mine"\nfeatures = ["length"]\n'
    (tmp_path / "both.toml").write_text(f"[data]\n{data}{system}")
    done = command("compare", "both.toml", "-o", "out", "--plugin", plugin, "--scheduler", address)
    assert (done.returncode, done.stderr) == (0, "")
    for what in ("counted", "scored"):
        assert set() < witnesses(tmp_path, what) <= running.have(2)
    model = treeway.train(
        *files["train"], tmp_path / "alone", system="phrase", aligner="mine", features=["length"],
        plugins=[plugin], jobs=1,
    )  # fmt: skip
    expected = model.translate(demo_data / "test.en.conllu")
    assert (tmp_path / "out" / "mine.txt").read_text("utf-8").splitlines() == expected


def test_a_comparison_from_python_runs_there_too(address, demo_test):
    data = {"train": demo_test, "test": demo_test}
    experiment = {"data": data, "systems": {"a": {"system": "lin2004", "aligner": "ibm1"}}}
    with treeway.using(scheduler=address):
        there = treeway.compare(experiment).translations
    assert there["test"]["a"] == treeway.compare(experiment, jobs=1).translations["test"]["a"]


def test_raw_text_a_parser_and_the_cover_work_there_too(address, demo_data, tmp_path, caplog):
    pytest.importorskip("ufal.udpipe")
    files = [demo_data / "dev.en.conllu", demo_data / "dev.fr"]
    choices = {"raw": ("en", "fr"), "parser": "udpipe", "options": {"udpipe": {"iterations": 1}}}
    treeway.train(*files, tmp_path / "model", system="lin2004", jobs=1, **choices)
    model, text = treeway.load(tmp_path / "model"), ["The cat sleeps.", "A man's dog, too!"]
    alone = model.translate(text)
    with treeway.using(scheduler=address):
        assert model.translate(text) == alone
    assert "cannot be sent" not in caplog.text


def test_a_mistake_on_a_worker_keeps_its_message(address):
    def work(number):
        raise TreewayError(f"number {number} is wrong")

    with treeway.using(scheduler=address), pytest.raises(TreewayError, match="number 0 is wrong"):
        list(parallel_map(work, range(3), 1))


def test_workers_that_cannot_see_the_model_say_so(address, demo_model, demo_test, tmp_path):
    (tmp_path / "link").symlink_to(demo_model)
    model = treeway.load(tmp_path / "link")
    (tmp_path / "link").unlink()
    with treeway.using(scheduler=address), pytest.raises(TreewayError, match="at the same paths"):
        model.translate(demo_test.source)


def test_what_cannot_be_sent_is_done_here(address, caplog):
    with treeway.using(scheduler=address), socket.socket() as unsendable:
        found = list(parallel_map(lambda _: (bool(unsendable), os.getpid()), [1], 1))
    assert found == [(True, os.getpid())]
    assert "cannot be sent" in caplog.text


def test_an_absent_scheduler_gets_one_message_before_any_work(command, tmp_path):
    with socket.socket() as closed:
        closed.bind((HOST, 0))
        absent = f"tcp://{HOST}:{closed.getsockname()[1]}"
    done = command("train", "unread.en", "unread.fr", "-o", "model", "--scheduler", absent)
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
    assert f"no Dask scheduler answers at {absent}" in done.stderr
    assert not list(tmp_path.iterdir())


def test_a_scheduler_without_workers_and_one_that_is_lost(running, address, monkeypatch):
    """Last, since it ends the cluster."""
    monkeypatch.setattr(cluster, "WORKER_SECONDS", 0.5)
    with treeway.using(scheduler=address):
        for worker in running.workers:
            worker.kill()
        with pytest.raises(TreewayError, match="has no worker; start one"):
            list(parallel_map(abs, [1], 1))
        running.scheduler.kill()
        with pytest.raises(TreewayError, match="lost the scheduler"):
            list(parallel_map(abs, [1], 1))
