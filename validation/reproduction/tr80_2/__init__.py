"""The public entry to the fit of TR 80-2's stand-in."""
