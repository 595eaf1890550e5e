"""Columns of past demand in a parts list: their periods, their returns, and the rates in them."""
