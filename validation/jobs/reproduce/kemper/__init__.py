"""The figures and tables of Kemper 2014."""
