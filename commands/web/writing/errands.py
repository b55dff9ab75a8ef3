"""A form's way from preview to confirmation: its files, the work in hand, and the last answer."""

import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from time import monotonic

from commands.files import progress
from commands.web.access import Viewer
from commands.web.refusals import Refusal
from commands.web.writing.inputs import Given
from commands.web.writing.operation import Operation
from commands.web.writing.performing import Outcome

KEPT_SECONDS = 30 * 60
MOST_KEPT, MOST_RUNNING = 20, 4  # for each token


@dataclass
class Errand:
    operation: Operation
    given: Given
    key: str
    confirming: bool
    outcome: Outcome | None = None
    refusal: Refusal | None = None
    changed: bool = False  # the confirmation was refused, and `outcome` is a new preview
    step: progress.Step | None = None
    started: float = field(default_factory=monotonic)
    done: threading.Event = field(default_factory=threading.Event)
    timer: threading.Timer | None = None

    @property
    def confirmed(self) -> bool:
        """Whether it is being recorded, or has been."""
        return self.confirming and not (self.done.is_set() and (self.refusal or self.changed))

    @property
    def seconds(self) -> int:
        return int(monotonic() - self.started)


class Errands:
    """Work runs in a thread of its own, so that readers never queue behind it."""

    def __init__(self) -> None:
        self._kept: dict[Viewer, dict[str, Errand]] = {}
        self._lock = threading.Lock()

    def find(self, viewer: Viewer, key: str) -> Errand | None:
        with self._lock:
            return self._kept.get(viewer, {}).get(key)

    def start(self, errand: Errand, work: Callable[[Errand], None]) -> Errand:
        """Gives the errand to wait for: an earlier one, where that has already been confirmed."""
        with self._lock:
            own = self._kept.setdefault(errand.given.viewer, {})
            if (earlier := own.get(errand.key)) and earlier.confirmed:
                return earlier
            if sum(not each.done.is_set() for each in own.values()) >= MOST_RUNNING:
                raise Refusal(429, "too much of your work is running; try again when some has finished")
            idle = [each for each in own.values() if each.done.is_set()]
            for old in [*idle[: max(0, len(own) + 1 - MOST_KEPT)], *filter(None, [earlier])]:
                self._drop(old)
            own[errand.key] = errand
        threading.Thread(target=self._run, args=(errand, work)).start()
        return errand

    def forget(self, errand: Errand) -> None:
        """Its files go with it."""
        with self._lock:
            self._drop(errand)

    def _drop(self, errand: Errand) -> None:
        own = self._kept[errand.given.viewer]
        if own.get(errand.key) is errand:
            del own[errand.key]
        if errand.timer:
            errand.timer.cancel()
            errand.timer = None
        if errand.done.is_set():
            errand.given.uploads = ()

    def _run(self, errand: Errand, work: Callable[[Errand], None]) -> None:
        progress.listener.set(lambda step: setattr(errand, "step", step))
        try:
            work(errand)
        finally:
            with self._lock, suppress(RuntimeError):  # no timer starts while the server stops
                kept = self._kept[errand.given.viewer].get(errand.key) is errand
                errand.done.set()
                if errand.confirmed or not kept:
                    errand.given.uploads, errand.given.reading = (), None
                if kept:
                    errand.timer = threading.Timer(KEPT_SECONDS, self.forget, [errand])
                    errand.timer.daemon = True
                    errand.timer.start()
