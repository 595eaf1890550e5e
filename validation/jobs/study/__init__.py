"""`study`: variants of one scenario, simulated with common random numbers."""
