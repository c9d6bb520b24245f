"""The program `spat`."""

import signal
import sys

from spat import _core


def main() -> int:
    # Python ignores this signal, and `spat ... | head` should end as any program does.
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    return _core.program(sys.argv)
