"""From finished replications to intervals and the `Simulation`."""
