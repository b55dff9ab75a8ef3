"""A form's way from preview to confirmation: its files, the work in hand, and the last answer."""

import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from time import monotonic

from commands.process import progress
from commands.web.auth.access import Viewer
from commands.web.forms.inputs import Given
from commands.web.forms.operation import WebForm
from commands.web.forms.performing import Outcome
from commands.web.refusals import Refusal
from ledger.messages import Message

KEPT_SECONDS = 30 * 60
# For each token.
MOST_KEPT = 20
MOST_RUNNING = 4


@dataclass
class Job:
    operation: WebForm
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
        has_failed = self.done.is_set() and (self.refusal is not None or self.changed)
        return self.confirming and not has_failed

    @property
    def seconds(self) -> int:
        return int(monotonic() - self.started)


class Jobs:
    """Each viewer's jobs. Each runs in a thread of its own, so that readers never queue behind it."""

    def __init__(self) -> None:
        self._kept: dict[Viewer, dict[str, Job]] = {}
        self._lock = threading.Lock()

    def find(self, viewer: Viewer, key: str) -> Job | None:
        with self._lock:
            return self._kept.get(viewer, {}).get(key)

    def start(self, job: Job, work: Callable[[Job], None]) -> Job:
        """Start a job, and give the one to wait for: an earlier one, if that is already confirmed."""
        with self._lock:
            own = self._kept.setdefault(job.given.viewer, {})
            earlier = own.get(job.key)
            if earlier and earlier.confirmed:
                return earlier
            idle = [each for each in own.values() if each.done.is_set()]
            if len(own) - len(idle) >= MOST_RUNNING:
                cause = "too much of your work is running; try again when some has finished"
                raise Refusal(429, Message("too_many_jobs", cause))
            too_many = max(0, len(own) + 1 - MOST_KEPT)
            for old in idle[:too_many]:
                self._drop(old)
            if earlier:
                self._drop(earlier)
            own[job.key] = job
        threading.Thread(target=self._run, args=(job, work)).start()
        return job

    def forget(self, job: Job) -> None:
        """Drop a job, and its files with it."""
        with self._lock:
            self._drop(job)

    def _drop(self, job: Job) -> None:
        own = self._kept[job.given.viewer]
        if own.get(job.key) is job:
            del own[job.key]
        if job.timer:
            job.timer.cancel()
            job.timer = None
        if job.done.is_set():
            job.given.uploads = ()

    def _run(self, job: Job, work: Callable[[Job], None]) -> None:
        progress.listener.set(lambda step: setattr(job, "step", step))
        try:
            work(job)
        finally:
            with self._lock, suppress(RuntimeError):  # no timer starts while the server stops
                kept = self._kept[job.given.viewer].get(job.key) is job
                job.done.set()
                if job.confirmed or not kept:
                    job.given.uploads = ()
                    job.given.reading = None
                if kept:
                    job.timer = threading.Timer(KEPT_SECONDS, self.forget, [job])
                    job.timer.daemon = True
                    job.timer.start()
