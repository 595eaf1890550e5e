"""`tune`: the cheapest stock list that meets its target in simulation."""
