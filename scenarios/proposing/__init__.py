"""From a user's exports to a scenario file that maps them, with its guesses and questions."""
