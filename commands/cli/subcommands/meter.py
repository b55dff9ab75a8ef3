"""SCRs' interval data."""

from typing import Annotated, Literal

from typer import Argument, Option

from commands.cli.app import command
from commands.cli.options import Question
from commands.cli.subcommands.market import Explaining, Recording


@command("meter", "meter 2026-summer meter.csv", "meter 2026-summer meters/ --by zone --record")
def meter(
    period: Annotated[str, Argument(metavar="PERIOD", help="A Capability Period, like 2026-summer.")],
    paths: Annotated[list[str], Argument(metavar="PATH...", help="Interval data: files, folders or zips.")],
    *,
    by: Annotated[
        Literal["scr", "zone", "month", "hour", "gap"],
        Option(help="A row for each SCR, zone and month, SCR and month, event hour, or gap in the data."),
    ] = "scr",
    stamps: Annotated[
        Literal["beginning", "ending"] | None,
        Option(help="Whether a time begins or ends its interval, where a file does not say."),
    ] = None,
    unit: Annotated[
        Literal["kw", "kwh", "mw", "mwh", "w", "wh"] | None,
        Option(case_sensitive=False, help="The unit of the loads, where a file does not say."),
    ] = None,
    explaining: Explaining,
    question: Question,
    recording: Recording,
) -> None:
    """Work out what SCRs delivered, and the dollars exposed.

    It needs the period's scr_enrollment, scr_sale and scr_event, and scr_peak_hour for ACLs. A utility's
    download is matched by the accounts in scr_site. --record writes each reduction, each month's greatest
    load and each ACL, with the files' hashes but not their intervals.
    """
    from commands.readers.meter.hourly_loads import MeterOptions
    from commands.reports.meter.metering import Metering

    options = MeterOptions(question.options(), stamps, unit)
    metering = Metering(period, paths, options, by, explaining.detail(question))
    recording.check(question)
    with question.opened() as v:
        metering.load(v.snapshot)
        recording.finish(v, "meter", lambda snapshot: metering.run(snapshot, v.participants))
