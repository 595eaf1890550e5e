"""The source reports' tables, recomputed and set beside the print.

To add a table, put its printed figures in `printed/`, write a function from a `Run` to a
`Reproduced`, and list that in `registry.py`.
"""
