"""`optimize`: a stock list by the formulas."""
