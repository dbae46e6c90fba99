"""What the server refuses. docs/serving.md states the same figures."""

MAX_BYTES = 1_000_000
"""Of a request's body."""
MAX_CHARACTERS = 50_000
"""Of all the texts in a request."""
MAX_TEXTS = 200
MAX_ALTERNATIVES = 10
MAX_REQUESTS = 32
"""That are being translated, or wait for it."""
MAX_CONNECTIONS = 256
SENDING_SECONDS = 10.0
"""For a client to send a request's body."""
PIECE_CHARACTERS = 2_000
"""A longer text is translated in pieces, between which other requests get their turn."""
SENTENCE_CHARACTERS = 500
"""Of the sentence that the page explains."""


class Refusal(Exception):
    """A request that is not served: the HTTP status, and the message for its sender."""

    def __init__(self, status: int, message: str) -> None:
        super().__init__(message)
        self.status = status


def check_size(size: int, limit: int, unit: str) -> None:
    if size > limit:
        raise Refusal(400, f"the request has {size:,} {unit}; the limit is {limit:,}")
