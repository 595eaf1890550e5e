"""A dated log of removals: its rows, the rates that it gives, and its replay."""
