"""The cheapest list that meets several targets at once, with a multiplier for each."""
