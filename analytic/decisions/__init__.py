"""What to buy and what to move, starting from the stock that is owned."""
