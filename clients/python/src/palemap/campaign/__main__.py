import sys

from ._command import main

if __name__ == "__main__":  # Dask's worker processes import this module too.
    sys.exit(main())
