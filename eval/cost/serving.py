"""Clients load a server of MODEL on loopback, beside bad and oversized requests.

    python -m eval.cost.serving MODEL data/multi30k/raw/test2016.en

Every answer must be that of `treeway translate`, and every bad request must get its refusal.
"""

import json
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from http.client import HTTPConnection
from itertools import count, cycle
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import psutil

from eval.corpora import parser_with
from eval.measuring import table_header, table_row, treeway

BAD = [("{", 400), ("[" * 100_000, 400), (json.dumps({"q": "a" * 60_000}), 400), (" " * 2**21, 413)]


def main() -> None:
    parser = parser_with(__doc__)
    parser.add_argument("model", type=Path, help="trained with --raw")
    parser.add_argument("text", type=Path)
    parser.add_argument("--clients", type=int, default=8)
    parser.add_argument("--seconds", type=float, default=60)
    given = parser.parse_args()
    with TemporaryDirectory() as scratch:
        (first := Path(scratch, "first")).write_text("a\n")
        start = treeway("translate", given.model, first).seconds
        whole = treeway("translate", given.model, given.text, "-o", out := Path(scratch, "out"))
        sides = (path.read_text("utf-8").splitlines() for path in (given.text, out))
        pairs = list(zip(*sides, strict=True))
    command = [sys.executable, "-m", "treeway", "serve", given.model, "--port", "0"]
    table_header("measure", "value")
    table_row("`translate`: sentences a CPU second", len(pairs) / max(whole.seconds - start, 0.01))
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as server:
        assert server.stderr
        try:
            line = next(line for line in server.stderr if line.startswith("Serving"))
            port = int(line.rpartition(":")[2])
            wrong = load(port, psutil.Process(server.pid), pairs, given.clients, given.seconds)
        finally:
            server.terminate()
        log = server.stderr.read()
    if wrong or log or server.returncode:
        sys.exit(f"{wrong} wrong answers; the server ended with {server.returncode}\n{log}")


def load(
    port: int, server: psutil.Process, pairs: list[tuple[str, str]], clients: int, seconds: float
) -> int:
    """Prints the figures, and returns the number of wrong answers."""
    first = ask(port, "/frontend/settings")[1]["language"]
    languages = {side: first[side]["code"] for side in ("source", "target")}
    numbers, end = count(), time.monotonic() + seconds

    def good() -> list[tuple[bool, float]]:
        results = []
        while time.monotonic() < end:
            source, wanted = pairs[next(numbers) % len(pairs)]
            status, answer, wait = ask(port, "/translate", json.dumps({"q": source, **languages}))
            results.append(((status, answer) == (200, {"translatedText": wanted}), wait))
        return results

    def bad() -> list[tuple[bool, float]]:
        results, requests = [], cycle(BAD)
        while time.monotonic() < end:
            body, wanted = next(requests)
            status, answer, wait = ask(port, "/translate", body)
            results.append((status == wanted and "error" in answer, wait))
            time.sleep(0.1)
        return results

    before, memory = sum(server.cpu_times()[:2]), []
    with ThreadPoolExecutor(clients + 1) as threads:
        spoiler, *others = (threads.submit(work) for work in [bad] + [good] * clients)
        for _ in range(4):
            time.sleep(seconds / 4)
            memory.append(f"{server.memory_info().rss / 2**20:.0f}")
    served, refused = [each for other in others for each in other.result()], spoiler.result()
    spent = max(sum(server.cpu_times()[:2]) - before, 0.01)
    wrong = sum(not is_right for is_right, _ in served + refused)
    table_row("`serve`: sentences a CPU second", len(served) / spent)
    table_row("`serve`: sentences a second", len(served) / seconds)
    for name, results in (("translations", served), ("refusals", refused)):
        waits = np.percentile([1000 * wait for _, wait in results], [50, 99])
        table_row(name, len(results))
        table_row(f"{name}: median and 99th percentile, ms", f"{waits[0]:.0f}, {waits[1]:.0f}")
    table_row("wrong answers", wrong)
    table_row("MB after each quarter", ", ".join(memory))
    table_row("load average", psutil.getloadavg()[0])
    return wrong


def ask(port: int, path: str, body: str | None = None) -> tuple[int, Any, float]:
    start = time.monotonic()
    with closing(HTTPConnection("127.0.0.1", port, timeout=60)) as connection:
        headers = {"Content-Type": "application/json"}
        connection.request("POST" if body else "GET", path, body, headers)
        answer = connection.getresponse()
        return answer.status, json.loads(answer.read()), time.monotonic() - start


if __name__ == "__main__":
    main()
