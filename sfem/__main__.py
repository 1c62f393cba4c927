"""`python -m sfem`, for where the `sfem` command is not on the path."""

from sfem.cli import main

if __name__ == "__main__":
    main()
