"""What exports have and a clean list has not: returns, totals, levels and several files."""
