"""The frozen types, their columns and their factors. Nothing here knows of a file."""
