"""A row of the table."""

from typing import NamedTuple


class Result(NamedTuple):
    work: str
    measured: str
    target: str = ""
    met: bool | None = None  # None: no target
    release: str = ""  # the same work, by the last release

    def __str__(self) -> str:
        verdict = "" if self.met is None else "yes" if self.met else "NO"
        return f"| {self.work} | {self.measured} | {self.release} | {self.target} | {verdict} |"


HEADING = "| Work | Measured | The release | Target | Met |\n|---|---|---|---|---|"


def ratio(seconds: float, base: float) -> str:
    return f"{seconds / base:.2f}x ({seconds:.2f} s / {base:.2f} s)"


def at_most(work: str, seconds: float, base: float, most: float, of: str, release: str = "") -> Result:
    return Result(work, ratio(seconds, base), f"at most {most}x {of}", seconds / base <= most, release)
