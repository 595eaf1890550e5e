"""A public path to `tune`. The job itself is in `validation.jobs.tune`."""

from validation.jobs.tune.function import Tuning, tune

__all__ = ["Tuning", "tune"]
