"""A cluster whose members are hosts apart: each has a network namespace and files of its own."""

import secrets
import shutil
import subprocess
import sys
from contextlib import ExitStack

import pytest

import treeway
from treeway.model.manifest import checksums

pytest.importorskip("distributed")

HOSTS = {"scheduler": "10.0.0.1", "command": "10.0.0.2", "one": "10.0.0.3", "two": "10.0.0.4"}
"""A bridge on the first joins them. No route leads out, or in from this machine."""
ADDRESS = f"tcp://{HOSTS['scheduler']}:8786"
PLUGIN = '''
import os, pathlib, signal, tempfile
import treeway
from treeway_plugins.aligners.agreement.aligner import Agreement

class Mortal(Agreement):
    """Notes where it works and whether the corpus is there. Whoever finds `fatal` dies."""

    name = "mortal"

    def count(self, shard, state, iteration):
        folder = pathlib.Path(__file__).parent
        sees = pathlib.Path(tempfile.gettempdir(), "train.fr").exists()
        (folder / f"seen {os.stat('/proc/self/ns/net').st_ino} {sees}").touch()
        if iteration == 2:
            try:
                (folder / "fatal").unlink()
                os.kill(os.getpid(), signal.SIGKILL)
            except FileNotFoundError:
                pass
        return super().count(shard, state, iteration)

@treeway.hookimpl
def treeway_word_aligners():
    return [Mortal]
'''


def ip(arguments):
    subprocess.run(["ip", *arguments.split()], check=True, capture_output=True, text=True)


@pytest.fixture
def namespaces():
    names = {host: f"treeway-{secrets.token_hex(4)}-{host}" for host in HOSTS}
    hub = names["scheduler"]
    with ExitStack() as stack:
        try:
            for host, name in names.items():
                ip(f"netns add {name}")
                stack.callback(ip, f"netns delete {name}")
                if name == hub:
                    ip(f"-n {hub} link add wire type bridge")
                else:
                    ip(f"-n {hub} link add to-{host} type veth peer name wire netns {name}")
                    ip(f"-n {hub} link set to-{host} master wire up")
                ip(f"-n {name} address add {HOSTS[host]}/24 dev wire")
                ip(f"-n {name} link set wire up")
                ip(f"-n {name} link set lo up")
            ip(f"netns exec {hub} mount -t tmpfs tmpfs /tmp")  # It lasts for this command alone.
        except (OSError, subprocess.CalledProcessError) as error:
            pytest.skip(f"namespaces cannot be made here: {getattr(error, 'stderr', error)}")
        yield names


def test_hosts_with_one_folder_in_common_give_the_model_of_one_process(
    namespaces, demo_data, tmp_path
):
    own, common = tmp_path / "own", tmp_path / "common"
    own.mkdir()
    common.mkdir()
    files = [shutil.copy(demo_data / name, own) for name in ("train.en.conllu", "train.fr")]
    (plugin := common / "mortal.py").write_text(PLUGIN)
    (common / "fatal").touch()

    def python(host, *arguments):
        """`own` is each host's folder to work in and its TMPDIR. Only the command's has files."""
        hide = "" if host == "command" else 'mount -t tmpfs tmpfs "$0" && '
        shell = ["sh", "-c", hide + 'cd "$0" && TMPDIR="$0" exec "$@"', own]
        return ["ip", "netns", "exec", namespaces[host], *shell, sys.executable, *arguments]

    def run(*arguments):
        done = subprocess.run(python("command", *arguments), capture_output=True, timeout=300)
        assert done.returncode == 0, done.stderr

    with ExitStack() as stack:

        def dask(host, *arguments):
            command = python(
                host, "-m", "dask", *arguments, "--host", HOSTS[host], "--no-dashboard"
            )
            process = stack.enter_context(subprocess.Popen(command, stderr=subprocess.DEVNULL))
            stack.callback(process.kill)
            return process

        dask("scheduler", "scheduler")
        options = [ADDRESS, "--no-nanny", "--nthreads", "1"]
        workers = [dask(host, "worker", *options) for host in ("one", "two")]
        wait = f"Client({ADDRESS!r}, timeout=120).wait_for_workers(2, timeout=120)"
        run("-c", f"from distributed import Client; {wait}")
        options = ["--system", "path", "--aligner", "mortal", "--plugin", plugin]
        run(
            "-m",
            "treeway",
            "train",
            *files,
            "-o",
            common / "apart",
            *options,
            "--scheduler",
            ADDRESS,
        )
        assert sorted(worker.poll() or 0 for worker in workers) == [-9, 0]

    seen = [file.name.split()[2] for file in common.glob("seen *")]
    assert seen == ["False", "False"]
    treeway.train(*files, common / "alone", system="path", aligner="mortal", plugins=plugin, jobs=1)
    assert checksums(common / "apart") == checksums(common / "alone")
