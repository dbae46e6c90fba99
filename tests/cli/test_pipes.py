import os
import select
import subprocess
import sys
from subprocess import PIPE

import pytest

COMMAND = [sys.executable, "-m", "treeway"]
ZEBRA = b"1\tzebra\t_\tNOUN\tNN\t_\t0\troot\t_\t_\n\n"
BRACKETS = b"(NP (NN zebra))\n"


@pytest.fixture(autouse=True)
def buffered_output(monkeypatch):
    monkeypatch.delenv("PYTHONUNBUFFERED", raising=False)


@pytest.mark.parametrize(
    ("name", "sentence", "empty"), [("-", ZEBRA, b"# text =\n\n"), ("/dev/stdin", BRACKETS, b"\n")]
)
def test_each_sentence_is_answered_before_the_next_is_sent(demo_model, name, sentence, empty):
    command = [*COMMAND, "translate", demo_model, name]
    with subprocess.Popen(command, stdin=PIPE, stdout=PIPE, bufsize=0) as process:
        for question, answer in [(sentence, b"zebra\n"), (empty, b"\n"), (sentence, b"zebra\n")]:
            process.stdin.write(question)
            assert select.select([process.stdout], [], [], 60)[0]
            assert process.stdout.readline() == answer
    assert process.returncode == 0


@pytest.mark.parametrize(
    "arguments",
    [
        "translate {model} {data}/train.en.conllu --jobs 2",
        "rules {model}",
        "score {data}/test.fr {data}/test.fr",
    ],
)
def test_a_closed_pipe_ends_a_command_quietly(demo_model, demo_data, arguments):
    reading, writing = os.pipe()
    os.close(reading)
    arguments = [word.format(model=demo_model, data=demo_data) for word in arguments.split()]
    done = subprocess.run([*COMMAND, *arguments, "-q"], stdout=writing, stderr=PIPE)
    os.close(writing)
    assert done.stderr == b""


@pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full")
@pytest.mark.parametrize("arguments", ["rules {model}", "score {data}/test.fr {data}/test.fr"])
def test_a_full_disk_behind_standard_output_is_one_message(demo_model, demo_data, arguments):
    arguments = [word.format(model=demo_model, data=demo_data) for word in arguments.split()]
    with open("/dev/full", "wb") as full:  # noqa: PTH123
        done = subprocess.run([*COMMAND, *arguments, "-q"], stdout=full, stderr=PIPE, text=True)
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
    assert "No space left" in done.stderr


def test_output_is_utf8_in_any_locale(demo_model):
    ascii_only = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    done = subprocess.run(
        [*COMMAND, "translate", demo_model],
        input=ZEBRA.replace(b"zebra", "斑马".encode()),
        stdout=PIPE,
        env=os.environ | ascii_only,
    )
    assert done.stdout.decode() == "斑马\n"
