import multiprocessing
import os
import select
import signal
import subprocess
import sys
import threading
import time
from itertools import count, islice

import pytest

from treeway import TreewayError
from treeway.parallel.workers import head_start, parallel_map


def test_results_keep_their_order_when_the_first_is_slowest():
    def work(number):
        time.sleep(0.05 * (number == 0))
        return number, os.getpid()

    numbers, processes = zip(*parallel_map(work, range(40), 3), strict=True)
    assert numbers == tuple(range(40))
    assert len(set(processes) - {os.getpid()}) == 3


def test_large_inputs_and_results_do_not_jam_the_pipes():
    blocks = [bytes([number]) * 3_000_000 for number in range(6)]
    assert list(parallel_map(bytes, blocks, 2)) == blocks


def test_endless_input_is_read_only_a_little_ahead_and_the_workers_end():
    inputs = count()
    results = parallel_map(abs, inputs, 2)
    assert list(islice(results, 5)) == [0, 1, 2, 3, 4]
    results.close()
    assert next(inputs) < 15
    assert not multiprocessing.active_children()


def test_an_error_comes_after_the_results_before_it():
    results = parallel_map(lambda number: 6 // number, [3, 2, 0, 1], 2)
    assert list(islice(results, 2)) == [2, 3]
    with pytest.raises(ZeroDivisionError):
        next(results)


def test_a_worker_that_dies_is_one_clear_error():
    with pytest.raises(TreewayError, match="worker process died"):
        list(parallel_map(lambda _: signal.raise_signal(signal.SIGKILL), range(4), 2))


def test_no_thread_is_started_so_forking_again_is_safe():
    threads = threading.active_count()
    for total in parallel_map(lambda n: sum(parallel_map(abs, [n, -n], 2)), [2, 2], 2):
        assert (total, threading.active_count()) == (4, threads)


def test_busy_workers_end_when_their_parent_is_killed():
    script = (
        "import os, time; from treeway.parallel.workers import parallel_map\n"
        "list(parallel_map(lambda _: (os.write(1, b'.'), time.sleep(60)), range(3), 3))"
    )
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE) as process:
        assert process.stdout.read(3) == b"..."
        process.kill()
        # The pipe ends only once every process that holds it has.
        assert select.select([process.stdout], [], [], 30)[0]
        assert process.stdout.read() == b""


def test_begun_work_runs_beside_the_block_and_takes_a_core_from_it(tmp_path):
    def work(number):
        (tmp_path / "begun").touch()
        while not (tmp_path / "go").exists():
            time.sleep(0.01)
        return os.getpid()

    with head_start(work, [0], 2) as result_of:
        while not (tmp_path / "begun").exists():
            time.sleep(0.01)
        assert len(set(parallel_map(lambda _: os.getpid(), range(6), 2))) == 1
        (tmp_path / "go").touch()
        assert result_of(0) != result_of(1) == os.getpid()
        assert len(set(parallel_map(lambda _: os.getpid(), range(6), 2))) == 2


@pytest.mark.parametrize("jobs", [1, 2])
def test_an_error_of_begun_work_comes_with_its_result(jobs):
    with (
        head_start(lambda number: 1 // number, [0], jobs) as result_of,
        pytest.raises(ZeroDivisionError),
    ):
        result_of(0)
