"""`simulate`: a simulation by itself."""
