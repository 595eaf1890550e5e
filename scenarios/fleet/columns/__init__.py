"""What follows from the declared columns and keys: their names and units, and items as rows."""
