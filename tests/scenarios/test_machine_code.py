"""Whatever has happened to Numba's cache, a kernel gives the right answer."""

import errno
import random

import numba
import numpy as np
import pytest
from numba.core import caching

from scenarios.machine_code import cached_kernel, on_compiling


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    return tmp_path / "cache"


def new_kernel(sources=()):
    """As a new process would make it."""

    def element(values, index):
        return values[index]

    return cached_kernel(element, sources)


def compiles(sources=(), kind=float):
    told = []
    with on_compiling(lambda: told.append(True)):
        assert new_kernel(sources)(np.array([3, 5, 7], kind), 1) == 5
    return bool(told)


def flipped(data):
    at = random.Random(len(data)).randrange(len(data))
    return data[:at] + bytes([data[at] ^ 4]) + data[at + 1 :]


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize(
    "damage", [lambda _: b"", lambda data: data[: len(data) // 2], lambda _: b"junk" * 99, flipped]
)
def test_a_damaged_file_is_compiled_afresh_and_mended(cache, suffix, damage):
    assert [compiles(), compiles()] == [True, False]
    (file,) = cache.rglob(f"*.{suffix}")
    file.write_bytes(damage(file.read_bytes()))
    assert [compiles(), compiles()] == [True, False]


def test_the_code_of_another_signature_is_not_run(cache):
    """Two processes that compile at once each take the first free name for their code."""
    compiles()
    (index,) = cache.rglob("*.nbi")
    for_floats = index.read_bytes()
    index.unlink()
    compiles(kind=int)
    index.write_bytes(for_floats)
    assert compiles()


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_a_file_that_can_be_neither_read_nor_replaced_is_done_without(cache, suffix):
    compiles()
    (file,) = cache.rglob(f"*.{suffix}")
    file.unlink()
    file.mkdir()
    assert compiles()


@pytest.mark.parametrize(
    ("step", "code"),
    [("os.replace", errno.ENOSPC), ("tempfile.TemporaryFile", errno.EROFS)],
    ids=["full disk", "no folder can be written"],
)
def test_a_cache_that_cannot_be_written_is_done_without(cache, monkeypatch, step, code):
    def fail(*_, **__):
        raise OSError(code, "no")

    monkeypatch.setattr(f"{caching.__name__}.{step}", fail)
    assert [compiles(), compiles()] == [True, True]
    assert not [path for path in cache.rglob("*") if path.is_file()]


def test_a_change_to_another_source_compiles_anew(tmp_path):
    source = tmp_path / "step.py"
    source.write_text("one")
    assert [compiles([source]), compiles([source])] == [True, False]
    source.write_text("two")
    assert compiles([source])


def test_a_build_with_index_checks_has_its_own_entry(monkeypatch):
    monkeypatch.setattr(numba.config, "BOUNDSCHECK", 0)
    compiles()
    monkeypatch.setattr(numba.config, "BOUNDSCHECK", 1)
    with pytest.raises(IndexError):
        new_kernel()(np.zeros(9)[:3], 3)
    monkeypatch.setattr(numba.config, "BOUNDSCHECK", 0)
    assert not compiles()
