"""From scenario files to a `Scenario`, and back."""
