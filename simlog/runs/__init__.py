"""Replications, the workers that run them, and their checkpoints."""
