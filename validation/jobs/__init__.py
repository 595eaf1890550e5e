"""One folder a job: its function, its result, its wording and its command."""
