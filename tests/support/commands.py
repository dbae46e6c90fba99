"""Runs `treeway` in a process of its own, as a user does.

Loading the libraries is most of a small command's time. So each process is forked from a server
that has loaded them, but nothing of Treeway. `COMMAND` starts one from nothing.
"""

import atexit
import gc
import json
import os
import runpy
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import cache
from importlib import import_module
from itertools import cycle

COMMAND = [sys.executable, "-m", "treeway"]
LIBRARIES = (
    "numpy typer importlib.metadata pluggy scipy.sparse sacrebleu jinja2 "
    "pydantic.main pydantic.fields pydantic.types pydantic.type_adapter"
).split()
HASH_SEEDS = cycle(["1", "2"])
"""Runs alternate between two servers, so that a result that depends on a set's order shows."""


def run_treeway(folder, *arguments, input="", status=None):
    """With a `status`, the command must end with it."""
    run = run_forked if sys.platform == "linux" else run_from_nothing
    done = run(folder, [str(argument) for argument in arguments], input)
    assert status in (None, done.returncode), done.stderr
    assert "Traceback" not in done.stderr
    return done


def run_from_nothing(folder, arguments, input):
    command = [*COMMAND, *arguments]
    return subprocess.run(command, cwd=folder, input=input, capture_output=True, encoding="utf-8")


def run_forked(folder, arguments, input):
    server = server_with(next(HASH_SEEDS))
    (stdin, feeding), (printed, stdout), (warned, stderr) = (os.pipe() for _ in range(3))
    request = json.dumps([os.path.abspath(folder), arguments, dict(os.environ)])  # noqa: PTH100
    socket.send_fds(server, [request.encode()], [stdin, stdout, stderr])
    for theirs in (stdin, stdout, stderr):
        os.close(theirs)
    with ThreadPoolExecutor() as threads:
        output = threads.map(read, [printed, warned])
        with suppress(BrokenPipeError), os.fdopen(feeding, "w", encoding="utf-8") as pipe:
            pipe.write(input)
        return subprocess.CompletedProcess(arguments, int(server.recv(16)), *output)


def read(descriptor):
    with os.fdopen(descriptor, encoding="utf-8") as pipe:
        return pipe.read()


@cache
def server_with(hash_seed):
    ours, theirs = socket.socketpair(type=socket.SOCK_SEQPACKET)
    with theirs:
        process = subprocess.Popen(
            [sys.executable, "-P", __file__, str(theirs.fileno())],
            env=os.environ | {"PYTHONHASHSEED": hash_seed, "OPENBLAS_NUM_THREADS": "1"},
            pass_fds=[theirs.fileno()],
            # The streams are made for what they will be: pipes.
            **dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE),
        )
    atexit.register(lambda: (ours.shutdown(socket.SHUT_RDWR), process.communicate()))
    return ours


def next_request(connection):
    """Returns once in each forked process. The server itself stays here until its socket closes."""
    while True:
        request, streams, _, _ = socket.recv_fds(connection, 1 << 18, 3)
        if not request:
            sys.exit()
        child = os.fork()
        for number, stream in enumerate(streams):
            if not child:
                os.dup2(stream, number)
            os.close(stream)
        if not child:
            return json.loads(request)
        connection.send(b"%d" % os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]))


if __name__ == "__main__":
    for library in LIBRARIES:
        import_module(library)
    gc.freeze()
    with socket.socket(fileno=int(sys.argv[1])) as connection:
        folder, sys.argv[1:], environment = next_request(connection)
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    runpy.run_module("treeway", run_name="__main__")
