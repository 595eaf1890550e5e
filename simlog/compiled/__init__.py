"""The compiled engine. Under one seed it gives the SimPy model's results, to rounding.

`tables` turns a scenario into arrays of `records`, and `engine` runs a kernel on them. The `steps`
follow the model's seams, and call `hooks`. Each module in `factors` answers some of those, and is
compiled only into the `kernels` that need it.
"""
