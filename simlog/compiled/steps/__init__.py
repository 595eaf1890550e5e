"""What the kernel does at each kind of event."""
