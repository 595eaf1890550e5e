"""The size of OATMEAL's tactical radio: 19 components, 61 failure modes and 15 testers.

Usage: python benchmarks/lora.py [STAND_INS]
Solves several stand-ins of that size for two targets, with the loop. Exits with 1 if any takes 30
seconds or more, or ends with a gap above 0.5%. Compilation, which happens once, is not timed.
"""

import sys
import time

import validation
from validation.jobs.reproduce.oatmeal.stand_ins import stand_in


def main(count: str = "3") -> int:
    validation.lora(stand_in("simple radar"), target=0.9)
    failed = False
    for seed in range(1, int(count) + 1):
        for target in (0.9, 0.95):
            wall = time.perf_counter()
            choice = validation.lora(stand_in("tactical radio", seed), target=target).choice
            wall = time.perf_counter() - wall
            print(
                f"stand-in {seed}, target {target:.0%}: {wall:.1f} s, "
                f"passes {len(choice.passes)}, gap {choice.gap:.2%}"
            )
            failed |= wall >= 30 or choice.gap > 0.005 + 1e-6
    return int(failed)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
