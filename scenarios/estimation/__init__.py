"""From counts of removals to rates, ratios and lives, and how sure they are. It knows no file."""
