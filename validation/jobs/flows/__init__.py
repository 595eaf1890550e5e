"""`flows`: where failed units go."""
