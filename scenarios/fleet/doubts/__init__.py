"""What a user should be told about a scenario that can be used."""
