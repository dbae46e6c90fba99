"""Who may use the server: by its key, by the name that they call it, and by their page's origin."""

import hmac
import re
from collections.abc import Collection
from dataclasses import dataclass, field
from hashlib import sha256
from ipaddress import ip_address

from starlette.datastructures import Headers

from treeway.errors import TreewayError
from treeway.serving.limits import Refusal


@dataclass(frozen=True)
class Access:
    key: str | None = field(default=None, repr=False)
    hosts: Collection[str] = ()
    """The server's names, besides `localhost` and any address. `*` is every name."""
    origins: Collection[str] = ()
    """The other sites whose pages may call it. `*` is every site."""

    def __post_init__(self) -> None:
        if self.key is not None and not self.key.strip():
            raise TreewayError("the API key is empty; give one, or leave it out to require none")
        for origin in self.origins:
            if not re.fullmatch(r"\*|[a-z][a-z+.-]*://[^/\sA-Z]+", origin):
                raise TreewayError(
                    f"an origin is a scheme and a host in lower case, as in https://example.org, "
                    f"with no path, not {origin!r}"
                )

    def check_key(self, given: object) -> None:
        if self.key is None:
            return
        if not isinstance(given, str) or not given:
            raise Refusal(403, "this server needs an API key, as the parameter api_key")
        if not hmac.compare_digest(_digest(given), _digest(self.key)):
            raise Refusal(403, "Invalid API key")

    def check_caller(self, headers: Headers) -> None:
        """Any web page can post a form to this machine, or point its own site's name at it (DNS
        rebinding). The browser then gives it away, by `Origin` or by `Host`.
        """
        host = headers.get("host", "localhost").lower()
        name = re.sub(r":[0-9]*$", "", host).strip("[]")
        if not (_is_address(name) or {name, "*"} & {"localhost", *map(str.lower, self.hosts)}):
            raise Refusal(403, f"this server does not answer to {name[:99]}; see --allow-host")
        origin = headers.get("origin")
        if origin is None or {origin, "*"} & set(self.origins):
            return
        # Behind a proxy that rewrites `Host`, only the browser knows that the page is ours.
        if origin.partition("://")[2] != host and headers.get("sec-fetch-site") != "same-origin":
            raise Refusal(403, f"pages of {origin[:99]} may not call here; see --allow-origin")


def _digest(key: str) -> bytes:
    """Digests have one length, so that the comparison does not tell the key's."""
    return sha256(key.encode(errors="surrogatepass")).digest()


def _is_address(name: str) -> bool:
    try:
        ip_address(name)
    except ValueError:
        return False
    return True
