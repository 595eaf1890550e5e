"""What the jobs that simulate or search have in common."""
