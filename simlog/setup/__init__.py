"""From a scenario to what both engines start from: layout, random keys and run length."""
