"""Where failed units go, and the work that they bring."""
