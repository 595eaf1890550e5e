"""Files as bytes, as text in whatever encoding they were saved, and as TOML."""

import codecs
import re
import tomllib
from contextlib import suppress
from pathlib import Path
from typing import Any

from scenarios.values.errors import InputError, nearest
from scenarios.values.limits import MOST_FILE_BYTES, refuse_past
from scenarios.values.names import tidy

_MARKED_ENCODINGS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_ESCAPED_BYTE = re.compile("[\udc80-\udcff]")
_END_OF_DOS_FILE = "\x1a"
_TOML_HINTS = (
    ("[\u2018\u2019\u201c\u201d]", 'Replace the curly quotes with plain ones (").'),
    (r'"[^"]*\\', "Write a path with / in place of \\."),
    (r"=\s*[0-9]+,[0-9]", "Write a number with a decimal point, and no thousands separator."),
    (r"=\s*(True|False|TRUE|FALSE)\b", "Write true or false in small letters."),
    (r"=\s*(?i:yes|no|on|off)\s*(#|$)", "Write true or false."),
    (r"[=,\[]\s*[-+]?\.[0-9]", "Write a 0 before the decimal point, as in 0.95."),
    (r"=\s*[0-9]+\.\s*([#,}]|$)", "Write a digit after the decimal point, or leave it out."),
    (r"=\s*0[0-9]", "Write a number without leading zeros, and an identifier in quotes."),
    (r"=\s*[0-9.]+\s*%", 'Write a percentage in quotes, as in "95%", or as 0.95.'),
    (r"=\s*[0-9.]+\s*[*/+-]\s*[0-9]", "Write the result: a file holds no arithmetic."),
    (r"=\s*[0-9]+[ '][0-9]{3}\b", "Write a number with no thousands separator."),
    (r"=\s*(#|$)", "Give the key a value, or remove its line."),
    (r"^\s*[\w-]+\s*:", "Write = between a key and its value."),
    (r"^\s*[\w-]+( +[\w-]+)+\s*=", "Write a key with _ for its spaces, or in quotes."),
    (r'^[^"#]*("[^"]*"[^"#]*)*"[^"]*$', "Close the quotes."),
    (r"^\s*\[", "Write a table's name as in [model], or [[sites]] for an entry."),
    (r"=\s*[0-9.]*\s*[^\W\d]", "Text and durations with units need quotes."),
)


def read_bytes(path: Path) -> bytes:
    try:
        size = path.stat().st_size
        refuse_past(MOST_FILE_BYTES, size, "bytes", "split the file", str(path))
        return path.read_bytes()
    except InputError:
        raise
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        remedy = "check the path."
        if isinstance(error, PermissionError):
            remedy = "close it if it is open in another program."
        elif isinstance(error, FileNotFoundError):
            with suppress(OSError):
                if meant := nearest(path.name, (p.name for p in path.parent.iterdir()), 0.7):
                    remedy += f" Did you mean '{meant}'?"
        raise InputError(f"{path}: cannot be read ({reason}); {remedy}") from None


def decode(data: bytes, where: str, declared: str | None = None) -> tuple[str, list[str]]:
    """The text, and a notice if its encoding had to be assumed. A byte-order mark comes first."""
    marked = next((name for mark, name in _MARKED_ENCODINGS if data.startswith(mark)), None)
    encoding = marked or declared or _unmarked_utf16(data)
    notices = []
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeError as error:
        if encoding:
            line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
            raise InputError(
                f"{where}, line {line}: this is not valid {encoding.removesuffix('-sig')}; "
                "save the file again as UTF-8."
            ) from None
        text = _as_western(data)
        example = re.search(r"[^\s,;|\"]{0,20}[^\x00-\x7f][^\s,;|\"]{0,20}", text)
        notices.append(
            f"{where} is not UTF-8, and was read as Windows-1252. If text such as "
            f"'{example[0] if example else text[:20]}' looks wrong, save it as UTF-8, or give "
            "the table's 'encoding'."
        )
    if "\0" in text:
        raise InputError(f"{where}: this is not a text file; save it as text in UTF-8.")
    return tidy(text).rstrip(_END_OF_DOS_FILE), notices


def _as_western(data: bytes) -> str:
    """As Windows-1252: only the stray bytes of a file that is mostly UTF-8, or else all of it."""
    text = data.decode("utf-8", errors="surrogateescape")
    stray = len(_ESCAPED_BYTE.findall(text))
    if len(re.findall(r"[^\x00-\x7f]", text)) < 2 * stray:
        return data.decode("cp1252", errors="backslashreplace")
    return _ESCAPED_BYTE.sub(
        lambda byte: bytes([ord(byte[0]) - 0xDC00]).decode("cp1252", "backslashreplace"), text
    )


def _unmarked_utf16(data: bytes) -> str | None:
    """Digits and punctuation have a zero in every other byte."""
    even, odd = data[:2000:2], data[1:2000:2]
    if odd.count(0) > len(odd) / 3 and even.count(0) < len(even) / 10:
        return "utf-16-le"
    if even.count(0) > len(even) / 3 and odd.count(0) < len(odd) / 10:
        return "utf-16-be"
    return None


def read_text(path: Path) -> tuple[str, list[str]]:
    return decode(read_bytes(path), str(path))


def parse_toml(data: bytes, where: str) -> tuple[dict[str, Any], list[str]]:
    """The file's keys, and a notice if its encoding had to be assumed."""
    text, notices = decode(data, where)
    if not text.strip():
        raise InputError(f"{where}: it is empty; `simlog new` writes a scenario to start from.")
    return _keys_of(text, notices, where)


def read_toml(path: Path) -> tuple[dict[str, Any], list[str]]:
    """As `parse_toml`, for a file that is not a scenario."""
    return _keys_of(*read_text(path), str(path))


def _keys_of(text: str, notices: list[str], where: str) -> tuple[dict[str, Any], list[str]]:
    text = re.sub("\r\n?", "\n", text)
    try:
        return tomllib.loads(text), notices
    except (ValueError, RecursionError) as error:
        number = re.search(r"at line (\d+)", str(error))
        line = text.split("\n")[int(number[1]) - 1] if number else text.rpartition("\n")[2]
        hints = (hint for pattern, hint in _TOML_HINTS if re.search(pattern, line))
        hint = next(hints, "Check that line, and the quotes and brackets above it.")
        if "overwrite" in str(error) or "twice" in str(error):
            hint = "Give each key once, and start each site with [[sites]]."
        if notices and not line.isascii():
            hint = "The file is not UTF-8; save it as UTF-8."
        raise InputError(f"{where}: this is not valid TOML: {error}. {hint}") from None
