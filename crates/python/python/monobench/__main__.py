"""The `monobench` command."""

import sys

from monobench import _native


def main() -> int:
    """Runs the command line, and returns its exit status."""
    return _native.main(sys.argv[1:])


if __name__ == "__main__":
    sys.exit(main())
