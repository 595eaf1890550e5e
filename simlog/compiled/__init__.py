"""The compiled engine. Under one seed it gives the SimPy model's results, to rounding.

`tables` turns a scenario into the arrays of `records`, and `engine` runs the kernel on them. The
kernel's modules follow the model's seams.
"""
