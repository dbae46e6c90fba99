"""Runs `treeway compare` in the test's own process."""

import json

from treeway.cli.scoring import compare


def run(folder, experiment, **flags):
    """Writes into `folder/out`, and returns results.json."""
    (folder / "experiment.toml").write_text(experiment, "utf-8")
    compare(folder / "experiment.toml", folder / "out", **{"jobs": 1, "quiet": True, **flags})
    return results(folder)


def results(folder):
    return json.loads((folder / "out" / "results.json").read_text("utf-8"))


def write_lines(folder, **files):
    for name, lines in files.items():
        (folder / name).write_text("".join(f"{line}\n" for line in lines), "utf-8")


def aligner_plugin(name, body, deterministic=False):
    """The source of an aligner that notes each of its runs in the file `NAME.log` beside it."""
    return (
        "import numpy, os, pathlib, signal, treeway\n"
        "class Aligner:\n"
        f"    name = {name!r}\n"
        f"    deterministic = {deterministic}\n"
        "    def align(self, corpus):\n"
        f"        with pathlib.Path(__file__).with_name('{name}.log').open('a') as log:\n"
        "            log.write('x')\n"
        "        for pair in corpus:\n"
        f"            {body}\n"
        "@treeway.hookimpl\n"
        "def treeway_word_aligners():\n"
        "    return [Aligner]\n"
    )


SAME_POSITION = "yield [(i, i) for i in range(min(map(len, pair)))]"
