"""`python -m ddsviz`."""

import sys

from ddsviz.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
