"""`check`: how the input is read, and what is wrong with it."""
