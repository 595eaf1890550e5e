"""`validate`: the projections beside the simulation, and the verdict."""
