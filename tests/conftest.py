"""Settings that save time in every test, and change no result."""

import gc
import os
import signal

import pytest

# The libraries read these as they load. Their threads would only compete with the other workers.
for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ.setdefault(variable, "1")

# As in `validation.cli`: what the imports make lives to the end, so it is not searched for garbage.
gc.set_threshold(100_000)


def pytest_collection_finish():
    gc.freeze()


@pytest.fixture(autouse=True, scope="session")
def _share_the_cores():
    """A run that names no `jobs` takes this worker's share of the cores, and not all of them."""
    from simlog import simulating

    share = max(simulating.all_cores() // int(os.environ.get("PYTEST_XDIST_WORKER_COUNT", 1)), 1)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(simulating, "all_cores", lambda: share)
        yield


def pytest_sessionstart():
    """A shell starts a background job with Ctrl-C ignored, and the tests of Ctrl-C would hang."""
    signal.signal(signal.SIGINT, signal.default_int_handler)
