"""`new`: a first scenario to edit."""
