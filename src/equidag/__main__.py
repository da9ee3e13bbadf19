"""`python -m equidag` is the `equidag` command."""

import sys

from equidag._cli import main

if __name__ == "__main__":
    sys.exit(main())
