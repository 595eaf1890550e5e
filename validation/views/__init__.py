"""The reports on a projection, a simulation, a validation and an optimum, and their figures."""
