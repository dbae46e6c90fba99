"""Reads a request's parameters from its query string and its body: JSON, or either kind of form."""

import asyncio
import json
import re
from collections.abc import AsyncGenerator
from dataclasses import dataclass
from typing import Any
from urllib.parse import parse_qsl

from python_multipart.exceptions import FormParserError
from starlette.formparsers import MultiPartException, MultiPartParser
from starlette.requests import Request

from treeway.serving import limits
from treeway.serving.limits import Refusal, check_size

_MAX_FIELDS = limits.MAX_TEXTS + 20
_LONGEST_NAME = 40
_SURROGATE = re.compile("[\ud800-\udfff]")


@dataclass(frozen=True)
class Parameters:
    """As the client gave them. Each is checked when it is asked for."""

    given: dict[str, object]

    @property
    def is_list(self) -> bool:
        return isinstance(self.given.get("q"), list)

    def texts(self) -> list[str]:
        if (given := self.given.get("q")) is None:
            raise _invalid("missing q parameter")
        texts: list[Any] = given if isinstance(given, list) else [given]
        check_size(len(texts), limits.MAX_TEXTS, "texts")
        if not all(isinstance(text, str) for text in texts):
            raise _invalid("q must be a string or a list of strings")
        check_size(sum(map(len, texts)), limits.MAX_CHARACTERS, "characters")
        if any(map(_SURROGATE.search, texts)):
            raise _invalid("q holds half of a surrogate pair")
        return texts

    def name(self, key: str, default: str = "") -> str:
        """A language's code, or the like."""
        if not (value := self.given.get(key) or default):
            raise _invalid(f"missing {key} parameter")
        if not (isinstance(value, str) and value.isascii() and len(value) <= _LONGEST_NAME):
            raise _invalid(f"{key} must be a string of at most {_LONGEST_NAME} ASCII characters")
        return value

    def alternatives(self) -> int:
        value = self.given.get("alternatives") or 0
        if not isinstance(value, int | str) or not re.fullmatch(r"-?[0-9]{1,9}", str(value)):
            raise _invalid("alternatives must be a whole number")
        check_size(int(value), limits.MAX_ALTERNATIVES, "alternatives")
        return max(int(value), 0)


async def read_parameters(request: Request) -> Parameters:
    body = await _body(request)
    kind = request.headers.get("content-type", "").partition(";")[0].strip().lower()
    if body and kind.endswith(("/json", "+json")):
        given = _json(body)
    elif body and kind == "multipart/form-data":
        given = await _multipart(request, body)
    elif body.lstrip().startswith(b"{"):
        raise _invalid("JSON needs the header Content-Type: application/json")
    else:
        given = _urlencoded(body)
    return Parameters(_urlencoded(request.scope["query_string"]) | given)


async def _body(request: Request) -> bytes:
    too_large = Refusal(413, f"the request is too large; the limit is {limits.MAX_BYTES:,} bytes")
    if int(request.headers.get("content-length", 0)) > limits.MAX_BYTES:
        raise too_large
    body = bytearray()
    try:
        async with asyncio.timeout(limits.SENDING_SECONDS):
            async for chunk in request.stream():
                body += chunk
                if len(body) > limits.MAX_BYTES:
                    raise too_large
    except TimeoutError:
        raise Refusal(408, f"the request took over {limits.SENDING_SECONDS:g} s to send") from None
    return bytes(body)


def _json(body: bytes) -> dict[str, object]:
    try:
        given = json.loads(body)
    except RecursionError:
        raise _invalid("the JSON is nested too deeply") from None
    except ValueError as error:
        raise _invalid(f"the body is not JSON: {error}") from None
    if not isinstance(given, dict):
        raise _invalid("the JSON must be an object")
    return given


def _urlencoded(form: bytes) -> dict[str, object]:
    try:
        return _fields(parse_qsl(form.decode(), True, errors="strict", max_num_fields=_MAX_FIELDS))
    except UnicodeDecodeError:
        raise _invalid("the form is not UTF-8") from None
    except ValueError:
        raise _invalid(f"the form has over {_MAX_FIELDS} fields") from None


async def _multipart(request: Request, body: bytes) -> dict[str, object]:
    async def stream() -> AsyncGenerator[bytes]:
        yield body

    try:
        body.decode()  # The parser would quietly fall back to Latin-1.
        parser = MultiPartParser(request.headers, stream(), max_files=0, max_fields=_MAX_FIELDS)
        return _fields([(key, str(value)) for key, value in (await parser.parse()).multi_items()])
    except UnicodeDecodeError:
        raise _invalid("the form is not UTF-8") from None
    except (MultiPartException, FormParserError) as error:
        raise _invalid(f"the form cannot be read: {error}") from None


def _fields(fields: list[tuple[str, str]]) -> dict[str, object]:
    """A repeated `q` is a list. Browsers send each line end of a form as CR LF."""
    texts = [value.replace("\r\n", "\n") for key, value in fields if key == "q"]
    return {**dict(fields), "q": texts if texts[1:] else texts[0]} if texts else dict(fields)


def _invalid(problem: str) -> Refusal:
    return Refusal(400, f"Invalid request: {problem}")
