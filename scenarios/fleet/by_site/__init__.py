"""An item as it is at one site: its own rows, the overrides, and hours as calendar time."""
