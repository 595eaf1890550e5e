"""An experiment as it is sent to another process, and what that process does with it."""

import pickle
import sys
from collections.abc import Iterable
from contextlib import ExitStack, suppress
from dataclasses import replace
from functools import lru_cache

from scenarios import InputError
from simlog.experiment import Experiment, Replication
from simlog.identity import SOURCE_DIGEST

OTHER_CODE = "a worker has another version of simlog, or none; install this one on every machine."


def packed(experiment: Experiment, own_modules: Iterable[str]) -> bytes | None:
    """None if a policy holds something that cannot be sent, such as an open file.

    The user's own modules go by value. A worker that imported them would miss what was set since,
    and might have an older copy.
    """
    import cloudpickle

    by_name = set(own_modules) - cloudpickle.list_registry_pickle_by_value()
    with ExitStack() as registered, suppress(Exception):
        for module in filter(None, map(sys.modules.get, by_name)):
            cloudpickle.register_pickle_by_value(module)
            registered.callback(cloudpickle.unregister_pickle_by_value, module)
        return pickle.dumps((SOURCE_DIGEST, cloudpickle.dumps(replace(experiment))))
    return None


class OtherCodeError(InputError):
    """The worker's simlog is not the one that packed the experiment."""


# Unpacking a class again sets its attributes again, so an older experiment cannot be kept.
@lru_cache(maxsize=1)
def _unpacked(parcel: bytes) -> Experiment:
    source, content = pickle.loads(parcel)
    if source != SOURCE_DIGEST:
        raise OtherCodeError(f"--scheduler: {OTHER_CODE}")
    experiment: Experiment = pickle.loads(content)
    return experiment


def get_ready(parcel: bytes) -> None:
    _unpacked(parcel).get_ready(int)


def run(parcel: bytes, number: int) -> Replication:
    return _unpacked(parcel).run(number)
