"""One module a command, each with a function `command` whose docstring is its help.

These modules are all imported by `simlog --help`, so they import `scenarios`, `analytic`,
`simlog`, pandas and the rest of `validation` only inside their functions.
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
