"""The records that a scenario is made of, each with the declaration of its columns or keys."""
