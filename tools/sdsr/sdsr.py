"""The ``sdsr`` command, from the copy of sdsr_core that a release places beside this file."""

from sdsr_core.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
