"""`simlog flows`."""

from validation.commands.inputs import load_scenario
from validation.commands.options import Json, OutFolder, ScenarioName, Strict
from validation.commands.output import Output
from validation.commands.progress import waiting


def command(
    name: ScenarioName,
    out: OutFolder = None,
    as_json: Json = False,
    strict: Strict = False,
) -> None:
    """Show where failed units go, and the demand on each shelf."""
    import analytic
    from validation.jobs.flows.wording import flows_report

    scenario = load_scenario(name, strict=strict, read_stock=False)
    output = Output.in_folder(out, as_json, "flows", scenario.files)
    with waiting("Following the failed units"):
        flow = analytic.material_flow(scenario)
    output.show(*output.made(lambda: flows_report(flow), flow.to_dict))
