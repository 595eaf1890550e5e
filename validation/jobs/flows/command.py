"""`simlog flows`."""

from validation.commands.options import Json, OutFolder, ScenarioName, Strict, refuse_warnings
from validation.commands.output import deliver


def command(
    name: ScenarioName,
    out: OutFolder = None,
    as_json: Json = False,
    strict: Strict = False,
) -> None:
    """Show where failed units go, and the demand on each shelf."""
    import analytic
    import scenarios
    from validation.jobs.flows.wording import flows_report
    from validation.reporting import Destination

    scenario = scenarios.load(name, read_stock=False)
    refuse_warnings(strict, scenario)
    destination = Destination.in_folder(out, "flows", scenario.files) if out else None
    flow = analytic.material_flow(scenario)
    deliver(flows_report(flow), flow.to_dict(), as_json, destination)
