"""Text made safe for where it goes: a console, a shell, an XML file, a JSON parser."""

import json
import math
import os
import re
import shlex
from collections.abc import Mapping, Sequence
from contextlib import suppress
from subprocess import list2cmdline

# Controls could drive a terminal, and XML has no way to hold them or lone surrogates.
_UNSHOWABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_LONG_TABLE = 1000
_STAND_INS = {"±": "+/-", "×": "x", "−": "-", "§": "section ", "≥": ">=", "≤": "<=", "…": "..."}


def printable(text: str, encoding: str | None = "utf-8") -> str:
    """The text without control characters, and spelled in what `encoding` can hold."""
    text = _UNSHOWABLE.sub("?", text.replace("\r\n", "\n"))
    if text.isascii():
        return text
    encoding = encoding or "utf-8"
    for sign, stand_in in _STAND_INS.items():
        if not sign.encode(encoding, "ignore"):
            text = text.replace(sign, stand_in)
    return text.encode(encoding, "backslashreplace").decode(encoding)


def shell_line(words: Sequence[str]) -> str:
    """A command as it is typed in this system's shell."""
    if os.name == "nt":
        return list2cmdline(words)
    return shlex.join(words)


def strict_json(document: Mapping[str, object]) -> str:
    """JSON in ASCII that any parser reads: a number that is not finite becomes null."""
    return _json(document)


def _json(value: object) -> str:
    if isinstance(value, Mapping):
        pairs = (f"{json.dumps(str(key))}: {_json(each)}" for key, each in value.items())
        return f"{{{', '.join(pairs)}}}"
    if isinstance(value, list) and len(value) > _LONG_TABLE:
        from pydantic_core import PydanticSerializationError, to_json

        with suppress(PydanticSerializationError):  # It is ten times as fast, but knows no NumPy.
            if (text := to_json(value, inf_nan_mode="null")).isascii():
                return text.decode()
    return json.dumps(_plain(value), allow_nan=False)


def _plain(value: object) -> object:
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, Mapping):
        return {str(key): _plain(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(each) for each in value]
    if hasattr(value, "tolist"):
        return _plain(value.tolist())
    raise TypeError(f"{type(value).__name__} has no JSON form")
