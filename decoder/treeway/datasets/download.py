"""A download that writes only what has the right checksum."""

import gzip
import hashlib
import io
import zlib
from collections.abc import Sequence
from http.client import HTTPException
from pathlib import Path
from typing import NamedTuple
from urllib.request import urlopen

from treeway.corpus.escapes import unescape
from treeway.errors import TreewayError
from treeway.files.atomic import replacing_file
from treeway.formats.text import split_words
from treeway.progress import task

MAX_BYTES = 20_000_000
"""No more is read of a file, packed or unpacked. The largest has a tenth of this."""
_TIMEOUT_SECONDS = 60


class Download(NamedTuple):
    name: str
    """Its place in the user's folder."""
    path: str
    """Its place on the server."""
    checksum: str
    """The SHA-256 of the text as it is written: unpacked, unescaped and with single spaces."""
    escaped: bool = False
    """Whether the server's copy has Moses's escapes, such as &apos;."""


def fetch(files: Sequence[Download], url: str, folder: Path) -> int:
    """Get those of the files that `folder` lacks, and say how many they were."""
    if not url.startswith(("https://", "http://")):
        raise TreewayError(f"--url takes an address that starts with https://, not {url!r}")
    missing = [file for file in files if not _is_there(file, folder / file.name)]
    with task("Downloading", len(missing)) as advance:
        for file in missing:
            address = f"{url.rstrip('/')}/{file.path}"
            text = _text_of(_get(address), file)
            if text is None or _checksum(text) != file.checksum:
                raise TreewayError(
                    f"{address} does not have the expected checksum, so {file.name} was not "
                    "written; try again, or name another copy of the repository with --url"
                )
            (folder / file.name).parent.mkdir(parents=True, exist_ok=True)
            with replacing_file(folder / file.name) as out:
                out.write(text)
            advance(1)
    return len(missing)


def _is_there(file: Download, path: Path) -> bool:
    if not path.exists():
        return False
    if _checksum(_tidied(path.read_bytes().decode(errors="replace"))) != file.checksum:
        raise TreewayError(f"{path} exists and has other content; move it, or name another folder")
    return True


def _get(address: str) -> bytes:
    try:
        with urlopen(address, timeout=_TIMEOUT_SECONDS) as response:
            return bytes(response.read(MAX_BYTES))
    except (OSError, HTTPException, ValueError) as error:
        raise TreewayError(
            f"{address} cannot be fetched ({getattr(error, 'reason', error)}); "
            "the same command goes on from this file"
        ) from None


def _text_of(content: bytes, file: Download) -> str | None:
    try:
        if file.path.endswith(".gz"):
            content = gzip.GzipFile(fileobj=io.BytesIO(content)).read(MAX_BYTES)
        text = _tidied(content.decode())
    except (OSError, EOFError, zlib.error, UnicodeError):
        return None
    return unescape(text) if file.escaped else text


def _tidied(text: str) -> str:
    lines = text.replace("\r\n", "\n").removesuffix("\n").split("\n")
    return "".join(" ".join(split_words(line)) + "\n" for line in lines)


def _checksum(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()
