"""A fleet as it runs: demand that depends on what is down, inspections, and emergency supply."""
