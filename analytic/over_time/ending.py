"""How many systems are up at the end of a mission."""

from collections.abc import Iterable

import numpy as np
import scipy
from scipy import special

from analytic.numerics.arrays import Floats, Records
from analytic.over_time.pacing import paces_by_down
from scenarios import Scenario

_LEFT_OUT = 1e-13


class Ending:
    """Teams are taken to be independent of each other.

    `hits` are by item and group. The rest are by group: the last step's `pacing`, and the shares
    of systems that lack no part and that are up.
    """

    def __init__(
        self, scenario: Scenario, hits: Floats, pacing: Records, supply: Floats, up: Floats
    ) -> None:
        self._scenario, self._down = scenario, list[Floats]()
        self._paces = [paces_by_down(int(each["systems"]), each["fastest"]) for each in pacing]
        for group, paces in enumerate(self._paces):
            lacking = _with_mean(_holes(_added(hits[:, group]), paces), 1 - supply[group])
            kept = up[group] / supply[group] if supply[group] > 0 else 1.0
            self._down.append(_with_others_down(lacking, kept))

    def chance(self, site: int | None, hit: int | None = None) -> float:
        """That enough are up: at one copy of a site, or in the fleet.

        With `hit`, one team of that group has had one more.
        """
        scenario, network = self._scenario, self._scenario.network
        if site is not None:
            spare = scenario.sites[site].systems
            spare -= scenario.systems_needed_at(site) or spare
            groups = [at for at, group in enumerate(network.groups) if group.site == site]
            return self._at_most(spare, ((at, 1) for at in groups), hit)
        if needed := scenario.model.systems_needed:
            teams = enumerate(network.copies[group.site] for group in network.groups)
            return self._at_most(network.system_count - needed, teams, hit)
        homes = [home for home in network.homes if scenario.sites[home].systems_needed]
        return float(
            np.prod(
                [
                    self.chance(home) ** (network.copies[home] - 1) * self.chance(home, hit)
                    for home in homes or network.homes
                ]
            )
        )

    def _at_most(self, spare: int, teams: Iterable[tuple[int, int]], hit: int | None) -> float:
        """`teams` are groups, each with its number of teams."""
        parts = []
        for group, count in teams:
            down = self._down[group]
            parts += [
                (down, count - 1),
                (_hit(down, self._paces[group]) if group == hit else down, 1),
            ]
        total = np.ones(1)
        for down, count in parts:
            power = down[: spare + 1]
            while count:  # by squaring
                total = np.convolve(total, power)[: spare + 1] if count % 2 else total
                count //= 2
                power = np.convolve(power, power)[: spare + 1] if count else power
        return min(1.0, float(total.sum())) if spare >= 0 else 0.0


def _added(hits: Floats) -> Floats:
    """The sum of independent counts, a row each. The last chance is for more too."""
    total, most = np.ones(1), hits.shape[1]
    for chances in hits[hits[:, 0] < 1 - _LEFT_OUT]:
        total = np.convolve(total, chances[: np.flatnonzero(chances)[-1] + 1])
        total = total[: np.flatnonzero(total > _LEFT_OUT**2)[-1] + 1]
    return (
        total if len(total) <= 4 * most else np.append(total[: 4 * most], total[4 * most :].sum())
    )


def _hit(down: Floats, paces: Floats) -> Floats:
    after = down * (1 - paces)
    after[1:] += (down * paces)[:-1]
    return after


def _holes(hits: Floats, paces: Floats) -> Floats:
    down, total = np.zeros((2, len(paces)))
    down[0] = 1
    for chance in hits:
        total += chance * down
        down = _hit(down, paces)
    return total


def _with_mean(down: Floats, share: float) -> Floats:
    """Tilted, so that this share of the team is down on average."""
    counts, logs = np.arange(len(down)), np.log(np.maximum(down, 1e-300))

    def excess(tilt: float) -> float:
        return float(special.softmax(logs + tilt * counts) @ counts / counts[-1] - share)

    if abs(excess(0)) < 1e-9 or excess(-50) * excess(50) >= 0:
        return down
    return np.asarray(special.softmax(logs + scipy.optimize.brentq(excess, -50, 50) * counts))


def _with_others_down(down: Floats, kept: float) -> Floats:
    """Each system that lacks no part is up with the chance `kept`."""
    if kept >= 1:
        return down
    systems, total = len(down) - 1, np.zeros(len(down))
    for lacking in np.flatnonzero(down > _LEFT_OUT):
        rest, more = systems - lacking, np.arange(systems - lacking + 1)
        logs = special.xlogy(more, 1 - kept) + special.xlogy(rest - more, kept)
        logs -= special.gammaln(more + 1) + special.gammaln(rest - more + 1)
        total[lacking:] += down[lacking] * special.softmax(logs)
    return total
