"""The back-test: fit on the earlier records, predict the later, and replay what happened."""
