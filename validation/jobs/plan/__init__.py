"""`plan`: stock levels by Kemper's stochastic program."""
