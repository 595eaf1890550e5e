"""The tables of Kaplan 1979 (TR 79-4)."""
