"""What `tune` saves on `patriot` with a 90% target, as it is and with each of three factors.

python benchmarks/tuning.py [WORD]

There is no time limit, so the lists do not depend on the machine or on its load.
"""

import sys
import time

import analytic
import scenarios
import simlog
import validation

PATRIOT = scenarios.load("patriot")
# Parts move only among the systems of one site, so each area's six systems share one here.
BATTALIONS = PATRIOT.with_setting("sites.org.count", 1).with_setting("sites.org.systems", 6)
# A channel is held for the whole repair time, so that is cut to the work itself: 99% busy.
QUICK_REPAIRS = PATRIOT.with_setting("items.repair_time_depot", "exponential(1)")
CASES = {
    "as it is": PATRIOT,
    "cannibalization": BATTALIONS.with_model(cannibalization=True),
    "lateral resupply": PATRIOT.with_setting("sites.dsu.lateral_time", 3),
    "repair channels": QUICK_REPAIRS.with_setting("sites.depot.repair_channels", 19),
}


def in_words(simulation: simlog.Simulation | None) -> str:
    if simulation is None:
        return "none"
    found = simulation.operational_availability
    return f"{simulation.scenario.cost:,.0f} ({found.mean:.2%} ± {100 * found.half_width:.2f})"


for name, scenario in CASES.items():
    if "".join(sys.argv[1:]) in name:
        unaware = analytic.optimize(scenario, "simon", adjust=False)
        ignoring = simlog.simulate(unaware.scenario)
        started = time.process_time()
        tuned = validation.tune(scenario)
        print(
            f"{name}: ignoring the factor {in_words(ignoring)}, "
            f"plain {in_words(tuned.plain)} {tuned.plain_verdict}, "
            f"tuned {in_words(tuned.simulated)} {tuned.verdict}, saving {tuned.saving}, "
            f"{tuned.lists_tried} lists in {tuned.seconds:.0f} s, "
            f"{time.process_time() - started:.0f} s of processor time",
            *tuned.notices,
            sep="\n  ",
            flush=True,
        )
