"""What `tune` saves on `patriot` with a 90% target, as it is and with each of three factors.

python benchmarks/tuning.py [WORD]
"""

import sys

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

for name, scenario in CASES.items():
    if "".join(sys.argv[1:]) in name:
        unaware = analytic.optimize(scenario, "simon", adjust=False)
        delivers = simlog.simulate(unaware.scenario).operational_availability.mean
        tuned = validation.tune(scenario)
        found = tuned.simulated.operational_availability
        print(
            f"{name}: ignoring the factor {unaware.cost:,.0f} ({delivers:.2%}), "
            f"plain {tuned.plain.scenario.cost:,.0f} ({tuned.plain_verdict}), "
            f"tuned {tuned.cost:,.0f} ({found.mean:.2%} ± {100 * found.half_width:.2f}, "
            f"{tuned.verdict}), {tuned.lists_tried} lists in {tuned.seconds:.0f} s",
            *tuned.notices,
            sep="\n  ",
            flush=True,
        )
