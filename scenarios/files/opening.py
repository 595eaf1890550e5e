"""The first steps with any kind of input: find its file, and check the version of its format."""

from pathlib import Path
from typing import Any

from scenarios.values.errors import InputError


def file_at(source: str | Path, *in_a_folder: str) -> Path | None:
    """The file `source`, or else the first of these that a folder `source` holds."""
    path = Path(source)
    try:
        return next(filter(Path.is_file, (path, *(path / name for name in in_a_folder))), None)
    except OSError as error:
        raise InputError(f"{source}: cannot be read ({error.strerror}); check the path.") from None


def take_format(document: dict[str, Any], known: int, path: Path) -> None:
    """Remove the key `format` from a problem's keys, and refuse any but the `known` one."""
    version = document.pop("format", None)
    if type(version) is not int or version != known:
        found = "is missing" if version is None else f"'{version}' is not known"
        raise InputError(f"{path}: the format {found}; this version reads 'format = {known}'.")
