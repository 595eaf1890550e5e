"""A pool as a dense Markov chain over named systems, with no use of symmetry or of formulas."""

import numpy as np


def brute_force(pool, policy):
    """Unavailability and mean backorders, for `fifo` or `smart`."""
    start = (pool.spares, (), (0,) * pool.systems)
    states, flows = {start: 0}, []
    todo = [start]
    while todo:
        state = todo.pop()
        for after, rate in moves(pool, policy, *state):
            if after not in states:
                states[after] = len(states)
                todo.append(after)
            flows.append((states[state], states[after], rate))
    balance = np.zeros((len(states), len(states)))
    for origin, target, rate in flows:
        balance[target, origin] += rate
        balance[origin, origin] -= rate
    balance[0] = 1
    chances = np.linalg.solve(balance, np.eye(len(states))[0])
    down = [
        np.mean([working(pool, queue, fitting, n) < pool.required for n in range(pool.systems)])
        for _, queue, fitting in states
    ]
    return chances @ down, chances @ [len(queue) for _, queue, _ in states]


def working(pool, queue, fitting, system):
    return pool.units - queue.count(system) - fitting[system]


def moves(pool, policy, shelf, queue, fitting):
    def changed(system, step):
        step *= pool.install_time > 0
        return (*fitting[:system], fitting[system] + step, *fitting[system + 1 :])

    for system in range(pool.systems):
        running = working(pool, queue, fitting, system)
        if pool.standby == "cold":
            running = min(running, pool.required)
        if running and shelf:
            yield (shelf - 1, queue, changed(system, 1)), running * pool.failure_rate
        elif running:
            yield (0, (*queue, system), fitting), running * pool.failure_rate
        if fitting[system]:
            yield (shelf, queue, changed(system, -1)), fitting[system] / pool.install_time
    arrivals = (pool.spares - shelf + len(queue)) / pool.resupply_time
    if queue:
        place = np.argmax([queue.count(system) for system in queue]) if policy == "smart" else 0
        yield (0, queue[:place] + queue[place + 1 :], changed(queue[place], 1)), arrivals
    elif arrivals:
        yield (shelf + 1, queue, fitting), arrivals
