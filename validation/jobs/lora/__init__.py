"""`lora`: where to repair each item, and what to stock."""
