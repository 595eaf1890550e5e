"""A fleet as it runs: the flows of parts, and the availability under each demand rule."""
