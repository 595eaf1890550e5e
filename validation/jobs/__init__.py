"""One folder a job. Each of its files imports only those above it in this list:

- `result.py`: `Findings`, with the fields, the tables and `to_dict`.
- `wording.py`: the `Report` on those findings.
- `function.py`: the public result, which is the findings with `report`, and the public function.
- `command.py`: a function `command`, whose docstring is its help. `simlog --help` imports it, so
  it imports the rest, and every slow library, inside that function.

A job has only those that it needs: `evaluate` takes its function and result from `analytic`.
"""

# What `simlog --help` lists: under each question, when to use a command rather than its neighbour.
QUESTIONS = {
    "How do I bring in my fleet?": {
        "new": "Start here: write a scenario, from your own exports or from an example.",
        "check": "Before any run: see how your files were read, and what looks wrong in them.",
        "fit": "If you have a log of removals or a history: rates, and a test of them.",
    },
    "Will this stock hold, how bad can a month be, and what does it cost to run?": {
        "validate": "The usual choice: a verdict by simulation, beside what the formulas promise.",
        "evaluate": "The formulas alone: at once, but with no check that they fit your fleet.",
        "simulate": "The simulation alone: for its detail, a replay, or a log of events.",
    },
    "What should I buy, move, or take along?": {
        "optimize": "The usual choice: a list by the formulas, in seconds. Then validate it.",
        "tune": "If that list misses in validate: a search by simulation, in minutes.",
        "lora": "If where to repair each item is still open: choose that with the stock.",
        "plan": "If any site may ship to any other, period by period (Kemper's model).",
    },
    "What else could we fix?": {
        "study": "What a change would give: quicker repairs, a new policy, another list.",
        "flows": "Where failed units go, and the demand on each shelf; it needs no stock list.",
    },
    "Which formulas can I trust?": {
        "compare": "On your own data: each method's error, and what its list costs extra.",
        "reproduce": "On the published reports: their tables, recomputed beside the print.",
    },
}
COMMANDS = tuple(name for commands in QUESTIONS.values() for name in commands)
