"""Which load reports and which shifts count in a month (5.11.1, 5.11.3)."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cache

from ledger.calendar import last_day, month_of, year_span
from ledger.editions import Difference
from ledger.facts.load import LoadShift, LseLoad
from ledger.grouping import grouped
from projections.load.accounts import LoadAccount, Place
from projections.load.customers import books_in, listed_reports
from projections.load.reflection import Cutoff
from projections.month import Month


class LoadAccounts:
    """Each LSE's latest report in each place, with the shifts to apply to it and those still pending."""

    def __init__(self, month: Month, shifts: Sequence[LoadShift] | None = None) -> None:
        """Sort the month's reports and shifts into accounts. `shifts` replace those on record."""
        self.month = month
        self.pending: list[LoadShift] = []
        self.accounts: dict[Place, dict[str, LoadAccount]] = defaultdict(lambda: defaultdict(LoadAccount))
        self._may = year_span(month.year)[0]
        self._books = books_in(month)
        self.reports = sorted(self._reports_so_far(), key=lambda report: report.month)
        latest = {(report.district, report.zone, report.lse): report for report in self.reports}
        for report in latest.values():
            self.accounts[Place(report.district, report.zone)][report.lse].report = report
        months = {self._may, month.name, *(report.month for report in self.reports)}
        self._cutoffs = {name: Cutoff.of(month.facts, name) for name in months}
        self.cutoff = self._cutoffs[month.name]
        if shifts is None:
            shifts = self._shifts_to_apply()
        self._apply(shifts)

    def first_reports(self) -> dict[str, list[LseLoad]]:
        """Give each district's reports of the first month of the Capability Year that has any."""
        first = {}
        for district, reports in grouped(self.reports, lambda report: report.district).items():
            first_month = reports[0].month
            first[district] = [report for report in reports if report.month == first_month]
        return first

    def _reports_so_far(self) -> list[LseLoad]:
        """Give the year's recorded reports, and May's from the list of customers where none is recorded."""
        reports = self.month.facts.about(LseLoad, (self._may, self.month.name))
        return [*listed_reports(self._books, reports), *reports]

    def _shifts_to_apply(self) -> Sequence[LoadShift]:
        """Read the shifts that a report and the month may disagree on.

        Anything effective and reported before every cut-off is already in the reports.
        """
        days = [min(cutoff.day, cutoff.first_day) for cutoff in self._cutoffs.values()]
        days += [report.filed for report in self.reports if report.filed]
        shifts = list(self.month.facts.about(LoadShift, (month_of(min(days)), self.month.name)))
        for book in self._books.values():
            shifts += book.shifts_in((self._may, self.month.name))
        return shifts

    def _apply(self, shifts: Sequence[LoadShift]) -> None:
        """Enter each shift in the accounts whose reports disagree with the month about it.

        The two sides of a shift are written out, since this loop runs for every shift of the year.
        """
        month = self.month
        cutoffs = self._cutoffs
        end = last_day(month.name)

        @cache  # by April, each account has met dozens of shifts
        def account_of(name: str, district: str, zone: str) -> tuple[LoadAccount, Cutoff]:
            account = self.accounts[Place(district, zone)][month.load_holder(name)]
            report = account.report
            reported_for = report.month if report else self._may
            return account, cutoffs[reported_for].for_report(report)

        cutoff = self.cutoff
        for shift in shifts:
            reflected = cutoff.reflects(shift)
            if not reflected and shift.effective <= end:
                self.pending.append(shift)
            if shift.effective > cutoff.first_day:
                continue
            loser, report_cutoff = account_of(shift.from_lse, shift.district, shift.zone)
            if report_cutoff is not cutoff and report_cutoff.reflects(shift) != reflected:
                if reflected:
                    loser.losses.append(shift)
                elif self._undoes(loser):
                    loser.losses_undone.append(shift)
            if shift.to_lse is None:
                continue
            gainer, report_cutoff = account_of(shift.to_lse, shift.district, shift.zone)
            if report_cutoff is not cutoff and report_cutoff.reflects(shift) != reflected:
                if reflected:
                    gainer.gains.append(shift)
                elif self._undoes(gainer):
                    gainer.gains_undone.append(shift)

    def _undoes(self, account: LoadAccount) -> bool:
        """Say whether a shift that the account's report holds too early is taken out of it."""
        filed = account.report is not None and account.report.filed is not None
        return filed or self.month.edition.has(Difference.HELD_SHIFTS_UNDONE)
