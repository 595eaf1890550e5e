"""The search for a whole stock list (Kaplan 1980, chapters III and VI)."""
