"""What the parts list says of each item, beside the figures of a table."""

import pandas as pd

from scenarios import Scenario


def with_labels(rows: pd.DataFrame, scenario: Scenario, column: str) -> pd.DataFrame:
    """The rows with a text column of the parts list after `item`, if any item has that text."""
    by_name = {item.item: getattr(item, column) for item in scenario.items}
    if column in rows or not any(by_name.values()):
        return rows
    rows = rows.copy()
    rows.insert(list(rows).index("item") + 1, column, rows["item"].map(by_name))
    return rows
