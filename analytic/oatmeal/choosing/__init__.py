"""The choice of a policy (Kaplan and Orr, chapter 3)."""
