"""The ways in which a command ends, other than well."""

CHECK_FAILED = 1
BAD_INPUT = 2
MACHINE_FAILED = 3
UNFORESEEN = 4
INTERRUPTED = 130
