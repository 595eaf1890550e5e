"""An experiment as it is sent to another process, and what that process does with it."""

import pickle
import sys
from contextlib import ExitStack, suppress
from dataclasses import replace
from functools import lru_cache

import cloudpickle

from scenarios import InputError
from simlog.runs.experiment import Experiment, Replication
from simlog.runs.identity import SOURCE_DIGEST, PolicyCode

OTHER_CODE = "a worker has another version of simlog, or none; install this one on every machine."


class OtherCodeError(InputError):
    """The worker's simlog is not the one that packed the experiment."""


class OtherPolicyError(InputError):
    """The worker's copy of the user's modules is missing, or not known to be the same."""


def packed(experiment: Experiment) -> bytes | None:
    """None if a policy holds something that cannot be sent, such as an open file.

    A worker that imports the user's code misses what was set since, and may have an older copy, so
    the code goes by value where it can. A whole module cannot: its copy would not share variables
    with its functions. Then the worker does import the code, and checks that it has the same.
    """
    code = PolicyCode(experiment.policies, across_machines=True)
    if not code.needs_import and (content := _pickled(experiment, code.modules)):
        return pickle.dumps((SOURCE_DIGEST, (None, content)))
    content = _pickled(experiment, set())
    return content and pickle.dumps((SOURCE_DIGEST, (code.digest, content)))


def _pickled(experiment: Experiment, by_value: set[str]) -> bytes | None:
    names = by_value - cloudpickle.list_registry_pickle_by_value()
    with ExitStack() as registered, suppress(Exception):
        for module in filter(None, map(sys.modules.get, names)):
            cloudpickle.register_pickle_by_value(module)
            registered.callback(cloudpickle.unregister_pickle_by_value, module)
        return bytes(cloudpickle.dumps(replace(experiment)))
    return None


# Unpacking a class again sets its attributes again, so an older experiment cannot be kept.
@lru_cache(maxsize=1)
def _unpacked(parcel: bytes) -> Experiment:
    source, rest = pickle.loads(parcel)
    if source != SOURCE_DIGEST:
        raise OtherCodeError(f"--scheduler: {OTHER_CODE}")
    expected, content = rest
    with suppress(*([ImportError, AttributeError] if expected else [])):
        experiment: Experiment = pickle.loads(content)
        if not expected or expected == PolicyCode(experiment.policies, across_machines=True).digest:
            return experiment
    raise OtherPolicyError(
        "--scheduler: a worker lacks a module that a policy uses, or its code or values differ "
        "there; install it and restart the workers, or use `from module import name` at the top "
        "of the policy's file, so that the code is sent."
    )


def get_ready(parcel: bytes) -> None:
    _unpacked(parcel).get_ready(int)


def run(parcel: bytes, number: int) -> Replication:
    return _unpacked(parcel).run(number)
