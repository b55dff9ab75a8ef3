"""The Locational Minimum Installed Capacity Requirements."""

from commands.cli.app import command
from commands.cli.options import Question
from commands.cli.subcommands.market import Explaining, Recording, YearArgument


@command("lcr", "lcr 2024 --explain", "lcr 2024 --record")
def lcr(year: YearArgument, explaining: Explaining, question: Question, recording: Recording) -> None:
    """Find a year's LCRs of least total cost.

    It needs NYCA's requirement, and the year's lcr_run, lcr_cost, lcr_limit and lcr_excess. --record writes
    each Locality's requirement_pct for both periods.
    """
    from commands.reports.common import arguments
    from commands.reports.market.lcr import lcr

    number, detail = arguments.year(year), explaining.detail(question)
    recording.check(question)
    with question.opened() as v:
        recording.finish(v, "lcr", lambda snapshot: lcr(snapshot, number, detail))
