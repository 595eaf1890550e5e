"""Wrong models for each reproduced table. Each is a function that applies itself by monkeypatch."""

from dataclasses import replace
from functools import partial
from pkgutil import resolve_name

import numpy as np

HERE = "validation.jobs.reproduce"


def wrapped(target, change):
    """The function at `target` becomes `change(right, *its arguments)`."""
    return lambda patch: patch.setattr(target, partial(change, resolve_name(target)))


def scaled(target, factor):
    return wrapped(target, lambda right, *args, **more: factor * right(*args, **more))


def on_scenario(target, change):
    return wrapped(target, lambda right, first, *args, **more: right(change(first), *args, **more))


def faster(factor):
    def change(scenario):
        items = (
            each.but(failures_per_year=factor * each.failures_per_year) for each in scenario.items
        )
        return scenario.with_items(items)

    return change


def on_stockings(change):
    """`change(method, stocking, others)` gives a row's wrong list or figures, for Table 5.2."""

    def wrong(right, *args, **more):
        found = right(*args, **more)
        return {
            (row, method): change(method, each, lambda other, row=row: found[row, other])
            for (row, method), each in found.items()
        }

    return wrapped(f"{HERE}.tr80_2.projection_error._stockings", wrong)


def mistaken(name, other):
    return on_stockings(lambda method, each, of: of(other) if method == name else each)


def projecting(name, projected):
    return on_stockings(
        lambda method, each, _: each._replace(projected=projected(each)) if method == name else each
    )


def on_costs(change):
    return wrapped(f"{HERE}.tr80_2.cost_comparison._costs", lambda right, *a: change(right(*a)))


def on_replay(problem=lambda given: given, stock=lambda given: given, result=lambda _, up: up):
    def wrong(right, given, scenarios):
        replay = right(problem(given), scenarios)
        return lambda levels: result(given, replay(stock(levels)))

    return wrapped("simlog.planning.search.replayer", wrong)


def a_period_sooner(problem):
    return problem.but(timing="same-period")


def whole_shares(right, problem, method):
    formulation = right(problem, method)
    formulation.shares = formulation.shares.sign()
    return formulation


def waits_times(factor):
    def apply(patch):
        for module in ("evaluator", "stocking", "multiplier"):
            scaled(f"analytic.oatmeal.{module}.logistics_downtime", factor)(patch)

    return apply


def unproven(right, *args, **more):
    found = right(*args, **more)
    return found._replace(bound=0.9 * found.bound)


def on_search(change):
    return wrapped(f"{HERE}.kemper.sampling._search", change)


def from_one_scenario(right, problem, scenarios):
    return right(problem, scenarios.only(0))


def buying_nothing(right, problem, scenarios):
    return right(problem.but(budget={"total": 0}), scenarios)


# A table, a wrong model, and words of each cell or claim that must then fail.
WRONG = {
    "rates too high": (
        "tr80-2/4.6",
        on_scenario("analytic.evaluate", faster(1.05)),
        ["case a", "case b"],
    ),
    "an erratum's formula": (
        "tr80-2/4.4.3",
        on_scenario("analytic.evaluate", faster(1.01)),
        ["ratio"],
    ),
    "an optimizer's rates": (
        "tr80-2/3.5",
        on_scenario("analytic.optimize", faster(1.3)),
        ["printed path"],
    ),
    "TWOPT for METRIC": (
        "tr80-2/5.2",
        mistaken("metric", "twopt"),
        ["METRIC overstates", "factor of 2"],
    ),
    "METRIC for TWOPT": ("tr80-2/5.2", mistaken("twopt", "metric"), ["TWOPT's error"]),
    "METRIC for VARI-METRIC": ("tr80-2/5.2", mistaken("vari-metric", "metric"), ["VARI-METRIC"]),
    "ACCLOGTROM exact": (
        "tr80-2/5.2",
        projecting("acclogtrom", lambda each: each.exact),
        ["understates"],
    ),
    "ACCLOGTROM far too low": (
        "tr80-2/5.2",
        projecting("acclogtrom", lambda each: 0.5),
        ["one pipeline time"],
    ),
    "ACCLOGTROM's delays": (
        "tr80-2/5.2",
        on_scenario(
            f"{HERE}.tr80_2.projection_error.readings",
            lambda each: each.with_stock(each.levels * [0, 1, 1]),
        ),
        ["As inferred"],
    ),
    "every figure too low": (
        "tr80-2/5.2",
        on_stockings(
            lambda _, s, __: s._replace(projected=s.projected - 0.05, exact=s.exact - 0.05)
        ),
        ["Patriot rows"],
    ),
    "METRIC for Simon": (
        "tr80-2/5.3",
        on_costs(lambda c: c.assign(simon=c["metric"])),
        ["is cheapest"],
    ),
    "TWOPT's lists": (
        "tr80-2/5.3",
        on_costs(lambda c: c.assign(twopt=c["metric"])),
        ["within 2%", "dearer than TWOPT"],
    ),
    "every cost doubled": ("tr80-2/5.3", on_costs(lambda c: 2 * c), ["Patriot rows"]),
    "uncertainty ignored": (
        "tr80-2/7.4",
        on_scenario(
            "analytic.evaluate",
            lambda s: s.with_items(i.but(rate_uncertainty=None) for i in s.items),
        ),
        ["weighted over its rates"],
    ),
    "backorders in step with the rate": (
        "tr80-2/7.4",
        wrapped(
            f"{HERE}.tr80_2.uncertain_rates._backorders",
            lambda right, s, f: right(s, [1.0]) * (1 + 0.01 * (len(f) - 1) * (len(s.items) > 3)),
        ),
        ["factor of 2", "10 times"],
    ),
    "uncertainty helps": (
        "tr80-2/7.4",
        wrapped(f"{HERE}.tr80_2.uncertain_rates._backorders", lambda right, s, f: right(s, f[:1])),
        ["cost availability"],
    ),
    "patterns miscounted": (
        "tr79-4/appendix-2",
        scaled(f"{HERE}.tr79_4.appendixes.log_arrangements", 1.01),
        ["all patterns"],
    ),
    "independence too high": (
        "tr79-4/appendix-3",
        scaled(f"{HERE}.tr79_4.appendixes.independence_estimate", 2),
        ["ratio s=1", "understates"],
    ),
    "warm for cold": (
        "tr79-4/table-1",
        on_scenario(
            f"{HERE}.tr79_4.appendixes.steady_state", lambda pool: replace(pool, standby="warm")
        ),
        ["cold s=0"],
    ),
    **{
        f"no adjustment in {name}": (
            f"tr79-4/{name}",
            wrapped(
                f"{HERE}.tr79_4.appendixes.infinite_source_estimate",
                lambda right, pool, **_: right(pool),
            ),
            [".795 adjusted cold s=1", ".795 adjusted warm s=1"],
        )
        for name in ("table-2", "table-3")
    },
    "renewal too high": (
        "tr79-4/installation",
        scaled(f"{HERE}.tr79_4.installation.renewal_estimate", 1.2),
        ["a fifth", "least worst"],
    ),
    "renewal not a number": (
        "tr79-4/installation",
        scaled(f"{HERE}.tr79_4.installation.renewal_estimate", np.nan),
        ["a fifth", "least worst"],
    ),
    "installation ignored": (
        "tr79-4/installation",
        on_scenario(
            f"{HERE}.tr79_4.installation.steady_state", lambda pool: replace(pool, install_time=0)
        ),
        ["Adding installation"],
    ),
    "costs not prorated": (
        "oatmeal/examples",
        wrapped(f"{HERE}.oatmeal.examples.Formulation", whole_shares),
        ["with DSU repair", "with depot repair", "split component"],
    ),
    "a small slip": (
        "oatmeal/examples",
        scaled(f"{HERE}.oatmeal.examples.retrograde", 1.01),
        ["exactly the printed"],
    ),
    "waits too short": (
        "oatmeal/c.2",
        waits_times(0.8),
        ["meet every target", "is SESAME's"],
    ),
    "waits too long": (
        "oatmeal/c.2",
        waits_times(10),
        ["meet every target"],
    ),
    "a poor first multiplier": (
        "oatmeal/c.2",
        scaled("analytic.oatmeal.choosing.search.first_multiplier", 1e4),
        ["every case", "marginal"],
    ),
    "a program left open": (
        "oatmeal/c.2",
        wrapped("analytic.oatmeal.choosing.program.solve", unproven),
        ["proven"],
    ),
    "the program's timing": (
        "kemper/figure-8",
        on_scenario(f"{HERE}.kemper.example.solve", a_period_sooner),
        ["program availability", "4 periods"],
    ),
    "no time in transit": (
        "kemper/figure-8",
        scaled(f"{HERE}.kemper.example.replay", 4 / 3),
        ["shipping rule availability", "Erratum"],
    ),
    "spares of no use": (
        "kemper/figure-9",
        on_replay(stock=np.zeros_like),
        ["diminish", "enough of it"],
    ),
    "no last leg": (
        "kemper/figure-11",
        on_replay(problem=a_period_sooner),
        ["last leg", "at retail"],
    ),
    "no use on any network": ("kemper/figure-11", on_replay(stock=np.zeros_like), ["each step"]),
    "systems not counted": (
        "kemper/figure-11",
        on_replay(result=lambda p, up: up * len(p.customers) / 4),
        ["more systems"],
    ),
    "parts stand in for each other": (
        "kemper/figure-12",
        on_replay(result=lambda p, up: up * len(p.parts) / 3),
        ["third part"],
    ),
    "retail of no use": (
        "kemper/table-3",
        on_replay(stock=lambda s: s * (np.arange(8) < 4)),
        ["Retail money", "$70 buys less"],
    ),
    "unspent money counts": (
        "kemper/table-3",
        on_replay(result=lambda p, up: up * p.budget.wholesale / 100),
        ["$80 buys"],
    ),
    "one scenario of many": (
        "kemper/figure-14",
        on_search(from_one_scenario),
        ["settles", "deliver less", "optimistic", "takes over"],
    ),
    "nothing for all": (
        "kemper/table-7",
        on_search(
            lambda right, p, s: (right if len(s) == 1 else partial(buying_nothing, right))(p, s)
        ),
        ["averages", "loses at most"],
    ),
    "nothing for one": (
        "kemper/table-7",
        on_search(
            lambda right, p, s: (
                partial(buying_nothing, right) if len(s) == 1 and s.fails.sum() % 2 else right
            )(p, s)
        ),
        ["its own list"],
    ),
}
