"""The program's entry point."""

import sys

from shiftroute.processes import interrupt_on_stop_signals


def main() -> None:
    interrupt_on_stop_signals()
    try:
        from shiftroute.cli.main import run  # late, so that Ctrl-C while it loads is no traceback

        run()
    except KeyboardInterrupt:
        sys.exit(130)


if __name__ == "__main__":
    main()
