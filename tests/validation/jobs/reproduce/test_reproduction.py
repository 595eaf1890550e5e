import json
from types import SimpleNamespace

import pytest

import validation
from scenarios import InputError
from validation.cli import main
from validation.jobs.reproduce import function, registry
from validation.jobs.reproduce.cells import Cell, Claim, Contingent, Erratum, Interval, Reproduced


@pytest.mark.parametrize(
    ("printed", "computed", "erratum", "status"),
    [
        ("1.50", 1.51, None, "matches"),
        ("1.50", 1.5101, None, "differs"),
        ("1.5", 1.59, None, "matches"),
        (".041%", 0.0419, None, "matches"),
        ("$1,250", 1252, None, "differs"),
        ("1.50", float("nan"), None, "differs"),
        ("0.82", 1.11, Erratum("a slip", 0.824, 1.11), "erratum"),
        ("0.82", 999, Erratum("a slip", 0.824, 1.11), "differs"),
        ("0.82", 1.111, Erratum("a slip", 0.824, 1.11), "differs"),
        ("0.82", 0.824, Erratum("a slip that we made too", 0.824, 1.11), "differs"),
        ("0.82", 999, Erratum("no corrected value", 0.824), "differs"),
        ("0.82", 1.11, Erratum("a misreading", corrected=1.11), "erratum"),
        ("0.82", 1.11, Erratum("a slip that gives something else", 0.9, 1.11), "differs"),
        ("0.82", 0.82, Erratum("not needed"), "matches"),
    ],
)
def test_status_follows_from_the_last_printed_digit(printed, computed, erratum, status):
    assert Cell("r", "c", printed, computed, erratum=erratum).status == status


def test_a_stand_in_is_never_called_a_match():
    assert Cell("r", "c", "1.5", 1.5, stand_in=True).status == "stand-in"


def test_a_stand_in_must_be_a_number():
    assert Cell("r", "c", "1.5", float("nan"), stand_in=True).status == "differs"


@pytest.mark.parametrize(
    ("conclusion", "cause", "passes", "answer"),
    [
        (True, False, True, "1 of 1 conclusions hold."),
        (False, True, True, "0 of 1 conclusions hold. The stand-in data go against 1"),
        (False, False, False, "0 of 1 conclusions hold."),
    ],
)
def test_a_conclusion_may_fail_only_for_a_cause_that_holds(conclusion, cause, passes, answer):
    contingent = Contingent(Claim("It rises.", conclusion), Claim("it is flat.", cause))
    table = Reproduced("T", "S", [Cell("r", "c", "1", 1)], contingent=[contingent])
    result = function.Reproduction({"a/b": table}, function.Run())
    assert result.report().passed == result.holds == passes
    assert answer in result.report().answer
    assert len(table.to_dict()["departures"]) == ("it is flat" in str(result)) == cause


def test_an_interval_keeps_its_order_when_it_is_turned_round():
    estimate = SimpleNamespace(mean=0.75, low=0.5, high=1.0)
    assert Interval.of(estimate, -100, 100) == (25, 0, 50)


@pytest.fixture
def tables(monkeypatch):
    def good(run):
        simulated = Interval(2.0, 1.9, 2.1) if run.simulate else None
        cells = [Cell(f"r{n}", "c", f"{n}.0", n, simulated=simulated) for n in range(4)]
        slip = Cell(
            "r", "c", "0.82", 1.11, erratum=Erratum("a slip", 0.824, 1.11), simulated="too rare"
        )
        return Reproduced("Good", "Source", [*cells, slip], [Claim("it rises", True)])

    def stopped(run):
        raise KeyboardInterrupt

    functions = {
        "a/good": good,
        "b/differs": lambda run: Reproduced("Bad", "Source", [Cell("r", "c", "1.0", 2)]),
        "b/claim": lambda run: Reproduced("Bad", "Source", good(run).cells, [Claim("no", False)]),
        "c/stopped": stopped,
    }
    monkeypatch.setattr(registry, "TABLES", functions)
    monkeypatch.setattr(function, "function_of", functions.get)


def test_a_report_stands_for_its_tables(tables):
    assert list(validation.reproduce("B", "b/claim").tables) == ["b/differs", "b/claim"]
    with pytest.raises(InputError, match="Did you mean 'a/good'"):
        validation.reproduce("a/god")


@pytest.mark.parametrize(("name", "code"), [("a", 0), ("b/differs", 1), ("b/claim", 1)])
def test_only_check_turns_a_failure_into_an_exit_code(tables, name, code):
    assert main(["reproduce", name]) == 0
    assert main(["reproduce", name, "--check"]) == code


def test_an_erratum_is_shown_both_ways_with_its_cause(tables, capsys, tmp_path):
    main(["reproduce", "a", "--out", str(tmp_path)])
    shown = capsys.readouterr().out
    assert all(part in shown for part in ("1.110", "0.824", "a slip", "too rare", "(1.90 to 2.10)"))
    assert {"reproduce-a-good.csv", "reproduce-a-good.png"} < {p.name for p in tmp_path.iterdir()}


def test_json_has_the_cells_and_simulation_can_be_skipped(tables, capsys):
    main(["reproduce", "a", "--json", "--no-simulate"])
    (table,) = json.loads(capsys.readouterr().out)["tables"]
    expected = {"row": "r1", "printed": 1.0, "computed": 1.0, "status": "matches"}
    assert table["name"] == "a/good"
    assert table["cells"][1].items() >= (expected | {"simulated": None}).items()


def test_an_interruption_reports_the_finished_tables(tables, capsys):
    assert main(["reproduce", "a", "c"]) == 130
    shown = capsys.readouterr()
    assert "a/good" in shown.out
    assert "Interrupted before c/stopped" in shown.err


def test_every_listed_table_has_its_function():
    assert all(callable(registry.function_of(name)) for name in registry.TABLES)
