"""Numba's cache, made safe. It is here because both `analytic` and `simlog` compile kernels.

Numba runs whatever its files hold, and fails if it cannot write them. Here a file that is not as it
was written counts as missing, and one that cannot be written is done without. Numba has no public
way to change that, so this module alone builds on the private parts of its cache.
"""

import hashlib
import io
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from numba import config, njit
from numba.core import caching, event

_SEAL_BYTES = hashlib.sha256().digest_size


def cached_kernel(function: Callable[..., Any], sources: Iterable[Path], **options: object) -> Any:
    """`njit` with these options, keeping the machine code for the next run.

    Numba's cache misses a change to another file, and to NUMBA_BOUNDSCHECK. So the name that it
    files the code under has a digest of all `sources`, and says whether indexes are checked.
    """
    digest = hashlib.sha256(b"".join(file.read_bytes() for file in sources)).hexdigest()[:12]
    function.__qualname__ += f"_{digest}_checked" if config.BOUNDSCHECK else f"_{digest}"
    kernel = njit(**options)(function)
    with suppress(RuntimeError, OSError):  # No folder can be written, so every run compiles.
        kernel._cache = _Cache(function)
    return kernel


@contextmanager
def on_compiling(announce: Callable[[], object]) -> Iterator[None]:
    """Call `announce` once if Numba has to compile, and not if its cache has the code."""
    pending = [announce]

    class Listener(event.Listener):  # type: ignore[misc]
        def on_start(self, _: object) -> None:
            if pending:
                pending.pop()()

        def on_end(self, _: object) -> None:
            pass

    with event.install_listener("numba:compile", Listener()):
        yield


class _Cache(caching.FunctionCache):  # type: ignore[misc]
    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        stamp = self._impl.locator.get_source_stamp()
        self._cache_file = _SealedFiles(self.cache_path, self._impl.filename_base, stamp)

    def load_overload(self, signature: object, context: object) -> Any:
        with suppress(Exception):  # Whatever is wrong with the saved code, compiling cures it.
            return super().load_overload(signature, context)
        return None

    def save_overload(self, signature: object, compiled: object) -> None:
        with suppress(OSError):
            super().save_overload(signature, compiled)


class _SealedFiles(caching.IndexDataCacheFile):  # type: ignore[misc]
    """Each file ends in a digest of its name and content, which unpickling passes over."""

    def save(self, key: object, code: object) -> None:
        super().save(key, (key, code))

    def load(self, key: object) -> Any:
        """Two processes that save at once can give one file's name to two signatures."""
        saved_key, code = super().load(key) or (None, None)
        return code if saved_key == key else None

    def _load_index(self) -> Any:
        with suppress(Exception):
            if _is_sealed(Path(self._index_path)):
                return super()._load_index()
        return {}

    def _load_data(self, name: str) -> Any:
        return super()._load_data(name) if _is_sealed(Path(self._data_path(name))) else None

    @contextmanager
    def _open_for_write(self, path: str) -> Iterator[io.BytesIO]:
        content = io.BytesIO()
        yield content
        with super()._open_for_write(path) as file:
            file.write(content.getvalue() + _seal(Path(path), content.getvalue()))


def _seal(path: Path, content: bytes) -> bytes:
    return hashlib.sha256(path.name.encode() + content).digest()


def _is_sealed(path: Path) -> bool:
    data = path.read_bytes()
    return data[-_SEAL_BYTES:] == _seal(path, data[:-_SEAL_BYTES])
