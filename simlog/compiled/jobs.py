"""Jobs, which stand for the model's processes, and the lists that they wait in.

A list is a ring, known by its newest job, whose `next` is the oldest.
"""

from scenarios.machine_code import prefetch
from simlog.compiled.compiling import inlined
from simlog.compiled.records import END, NONE, Records, State
from simlog.compiled.room import claim


@inlined
def open_job(state: State, stage: int, item: int, place: int, route: int, key: int) -> int:
    run = state.run
    number: int = run.free_job
    if number == END:
        number = run.jobs = claim(run, run.jobs + 1, len(state.jobs))
    else:
        run.free_job = state.jobs[number].next
        if run.is_large:
            prefetch(state.jobs, run.free_job)
    job = state.jobs[number]
    job.stage, job.item, job.place, job.route, job.key = stage, item, place, route, key
    job.customer, job.system, job.parent = NONE, NONE, END
    job.first_key, job.progress, job.units, job.is_preventive = key, 0, 1, False
    return number


@inlined
def close_job(state: State, job: int) -> None:
    state.jobs[job].next, state.run.free_job = state.run.free_job, job


@inlined
def joined(jobs: Records, newest: int, job: int) -> int:
    """The list with this job at its end."""
    before = job if newest == END else newest
    jobs[job].next = job
    jobs[job].next, jobs[before].next = jobs[before].next, job
    return job


@inlined
def without(jobs: Records, newest: int, job: int) -> int:
    """The list without this job."""
    before = newest
    while jobs[before].next != job:
        before = jobs[before].next
    jobs[before].next = jobs[job].next
    if job != newest:
        return newest
    return END if before == job else before


@inlined
def oldest(jobs: Records, newest: int) -> int:
    """Or END, if the list is empty: the first job is never used, and its `next` stays END."""
    return int(jobs[newest].next)


@inlined
def following(jobs: Records, newest: int, job: int) -> int:
    return END if job == newest else int(jobs[job].next)


@inlined
def wake(state: State, job: int) -> None:
    """The job goes on before any further event."""
    state.run.awake = joined(state.jobs, state.run.awake, job)
