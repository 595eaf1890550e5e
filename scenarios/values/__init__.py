"""From text to a number, a time, a unit or a distribution."""
