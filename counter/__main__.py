"""`python -m counter` is `count`, for where the command is not on the path."""

from counter.cli import main

if __name__ == "__main__":
    main()
