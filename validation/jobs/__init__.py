"""One folder a job. Each of its files imports only those above it in this list:

- `result.py`: `Findings`, with the fields, the tables and `to_dict`.
- `wording.py`: the `Report` on those findings.
- `function.py`: the public result, which is the findings with `report`, and the public function.
- `command.py`: a function `command`, whose docstring is its help. `simlog --help` imports it, so
  it imports the rest, and every slow library, inside that function.

A job has only those that it needs: `evaluate` takes its function and result from `analytic`.
"""

COMMANDS = (
    "new",
    "check",
    "validate",
    "evaluate",
    "simulate",
    "optimize",
    "tune",
    "study",
    "compare",
    "flows",
    "reproduce",
    "plan",
    "lora",
)  # fmt: skip
