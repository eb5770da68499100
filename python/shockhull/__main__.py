"""The command ``shockhull``."""

import signal
import sys

from ._core import run_command


def main() -> int:
    # As in the program that cargo builds, Ctrl-C ends the process at once.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    return 0 if run_command(["shockhull", *sys.argv[1:]]) else 1


if __name__ == "__main__":
    sys.exit(main())
