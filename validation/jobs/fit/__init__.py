"""`fit`: rates from a log or a history, and a test of them on later records."""
