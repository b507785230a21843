"""JSON in and JSON out. A body that gets past here is small, shallow, and safe to store or to quote."""

import json
import re
from collections import Counter
from typing import IO, Any

from rest_framework.exceptions import APIException, ParseError
from rest_framework.negotiation import DefaultContentNegotiation
from rest_framework.parsers import BaseParser

MAX_BYTES = 500_000
MAX_BULK_BYTES = 5_000_000
TOO_DEEP = "The JSON is nested too deeply."


class TooLarge(APIException):
    status_code = 413


class AlwaysJson(DefaultContentNegotiation):
    def select_renderer(self, request: Any, renderers: Any, format_suffix: Any = None) -> tuple[Any, str]:
        return renderers[0], renderers[0].media_type


class StrictJson(BaseParser):
    media_type = "application/json"
    max_bytes = MAX_BYTES
    # A unit, its installation, a list of choices.
    max_depth = 3

    def parse(self, stream: IO[bytes], media_type: Any = None, parser_context: Any = None) -> dict[str, Any]:
        if len(body := stream.read(self.max_bytes + 1)) > self.max_bytes:
            raise TooLarge(f"The body is over {self.max_bytes:,} bytes. Send less at a time.")
        try:
            document = json.loads(body.decode("utf-8-sig"), object_pairs_hook=_object, parse_int=_integer)
        except RecursionError:
            raise ParseError(TOO_DEEP) from None
        except ValueError as error:
            raise ParseError(f"The body is not JSON in UTF-8: {error}.") from None
        if not isinstance(document, dict):
            raise ParseError("The body must be one JSON object.")
        _check(document, self.max_depth)
        return document


class BulkJson(StrictJson):
    max_bytes = MAX_BULK_BYTES
    # The body and its list of records come first.
    max_depth = StrictJson.max_depth + 2


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    for key, count in Counter(key for key, _ in pairs).items():
        if count > 1:
            raise ParseError(f"The key {key!a} is given twice.")
    return dict(pairs)


def _integer(digits: str) -> int | float:
    """A huge one becomes a float, perhaps infinity, which every range check refuses."""
    return int(digits) if len(digits) < 18 else float(digits)


def _check(value: Any, depth: int) -> None:
    if isinstance(value, str) and re.search("[\x00\ud800-\udfff]", value):
        raise ParseError(f"The text {value[:40]!a} holds a NUL or a lone surrogate, which cannot be stored.")
    if isinstance(value, dict | list):
        if not depth:
            raise ParseError(TOO_DEEP)
        for part in [*value, *value.values()] if isinstance(value, dict) else value:
            _check(part, depth - 1)
