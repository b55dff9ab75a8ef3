"""Settings for a process that belongs to icap-ledger. A program that imports it keeps its own."""

import atexit
import gc


def collect_garbage_less_often() -> None:
    """Raise the garbage collector's threshold.

    A month makes some 500,000 objects that all stay alive, and the defaults keep scanning them.
    """
    gc.set_threshold(1_000_000, 2, 2)
    # Files and connections are closed where they are used, so a last search would only delay the exit.
    atexit.register(gc.freeze)
