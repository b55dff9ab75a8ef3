"""Settings for a process that belongs to icap-ledger. A program that imports it keeps its own."""

import gc


def collect_garbage_less_often() -> None:
    """A month makes some 100,000 objects that all stay alive, and the defaults keep scanning them."""
    gc.set_threshold(200_000, 2, 2)
