"""`python -m validation` is the `simlog` command."""

from validation.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
