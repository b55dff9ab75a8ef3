"""What a table is about, judged by what its columns hold."""

from collections.abc import Callable, Iterator
from functools import cached_property

from commands.readers.company import company_given
from commands.readers.guessing import blotters, customers, tags
from commands.readers.guessing.draft import Context
from commands.readers.guessing.looks import ColumnLooks
from commands.readers.guessing.months import END, START, count_months
from commands.readers.guessing.ratings import are_seasonal_ratings
from commands.readers.guessing.requirements import PERCENT
from commands.readers.guessing.scrs import ACL, SCR_ID
from commands.readers.guessing.sides import BUYER, SELLER
from commands.readers.guessing.zone_sales import are_zone_sales
from commands.readers.tables.blocks import DAY, MONTH, TIME
from commands.readers.tables.parsers import two_times
from commands.readers.values import naming
from commands.readers.values.clocks import clock_minutes
from commands.readers.values.sorts import day_of
from commands.readers.words import key, says

_DEALS = (
    "purchase[sd]?|sales|bought|sold|trades?|deals?|bilaterals?|hedges?|awards?|positions?|confirms?"
    "|blotter|contracts"
)
_PRICES = "clearing|mcp|results|price|auctions?|spot|strip"
# Only a list of deals has these headings.
_PARTIES_TO_A_DEAL = "counter ?party|other party|seller|buyer|bought from|sold to|^b / s$|buy / sell"
_LOADS = "scr|resource|meter|account|rip|reduction|usage|^[km]wh?$"
_HOUR = "^(h[be]|hour( beginning| ending)?)$"
_IN_OUR_REPORTS = {"participant", "charge", "basis", "finding", "rip"}

# Parts of a column's texts.
_SOME = 0.2
_HALF = 0.5
_MOSTLY = 0.6
_NEARLY_ALL = 0.9

# A text of this length is prose, in which a word may stand by chance.
_LONG_CELL = 25
_LONG_LABEL = 60
_LONG_TITLE = 70

_MOST_EVENTS = 300
_FEWEST_METER_TIMES = 20
_MONTHS_IN_A_SEASON = 6


def _names_a_quantity(text: str) -> bool:
    """Say whether a text has kW or MW in it, and not as part of a price's unit."""
    return bool(naming.power_unit_in(text)) and not says(text, "[km]w month")


def _is_one_month(text: str) -> bool:
    return count_months(text) == 1


def _has_a_time(text: str) -> bool:
    return clock_minutes(text) is not None or ":" in text


def _spells_out_a_side(text: str) -> bool:
    """Say whether a text is a word for buying or selling. A letter or two may as well be a zone."""
    return len(text) > 2 and bool(naming.side_in(text))


class Evidence:
    """What a table's values, headings and titles say for each subject."""

    def __init__(self, looks: ColumnLooks, context: Context) -> None:
        self.looks = looks
        self.block = looks.block
        self.context = context

    def subject(self) -> str | None:
        """Name the kind of fact that the values show, or give None."""
        # The first that fits wins, so the more particular subjects come first.
        tests: list[tuple[str, Callable[[], bool]]] = [
            ("portfolio", self._is_portfolio),
            ("resource_rating", lambda: are_seasonal_ratings(self.looks)),
            ("scr_peak_hour", self._is_peak_hours),
            ("scr_event", self._is_events),
            ("interval", self._is_meter_data),
            ("requirement", self._is_requirements),
            ("customer", self._is_customers),
            ("scr_zone_sale", lambda: are_zone_sales(self.looks)),
            ("deal", self._is_deals),
            ("lse_load", self._is_tags),
            ("auction_result", self._is_prices),
        ]
        if self._is_our_report():
            return None
        return next((name for name, test in tests if test()), None)

    @cached_property
    def _titles(self) -> list[str]:
        return [source.text for source in self.looks.caption.nearest_first()]

    def _titled(self, pattern: str) -> bool:
        """Say whether any title, name or note has these words."""
        return any(says(text, pattern) for text in self._titles)

    def _columns_of(self, parse: Callable[[str], object]) -> list[int]:
        """List the columns of words in most of which a parser finds a value."""
        return [at for at in self.looks.worded if self.looks.share(at, parse) >= _MOSTLY]

    def _short_words(self) -> Iterator[str]:
        """Go through the headings of the figures, the labels of sections and the nearest titles."""
        yield from (part for at in self.looks.numeric for part in self.block.parts[at])
        yield from (text for text in self.looks.labels.values() if len(text) < _LONG_LABEL)
        titles = (self.block.title, self.block.caption.sheet or "")
        yield from (text for text in titles if len(text) < _LONG_TITLE)

    def _names(self, parse: Callable[[str], object]) -> bool:
        """Say whether a value of some sort stands in a column, in an outline or round about."""
        in_cells = any(self.looks.share(at, parse) > _SOME for at in self.looks.worded[:3])
        return bool(self._columns_of(parse)) or in_cells or any(map(parse, self._short_words()))

    def _cells_say(self, pattern: str, places: list[int]) -> bool:
        """Say whether any cell of some columns has these words."""
        return any(says(text, pattern) for at in places for text in set(self.looks.texts(at)))

    @cached_property
    def _has_quantity(self) -> bool:
        """Whether a heading, a first cell, a title or a total's label speaks of a quantity."""
        looks = self.looks
        for at in looks.numeric:
            if naming.power_unit_in(self.block.heading(at)) or looks.says(at, "quantity|volume"):
                return True
        for at in self.block.places:
            shown = looks.shown(at)
            if shown and len(shown[0]) < _LONG_CELL and _names_a_quantity(shown[0]):
                return True
        return any(map(_names_a_quantity, [*self._titles, *looks.totals.values()]))

    @cached_property
    def _runs_by_month(self) -> bool:
        """Whether months run across the columns, or down one that is no start or end of a term."""
        looks = self.looks
        if sum(MONTH in self.block.names[at] for at in looks.numeric) > 1:
            return True
        down = looks.headed("month|period", but=f"{START}|{END}")
        return any(looks.share(at, _is_one_month) > _NEARLY_ALL for at in down)

    def _is_our_report(self) -> bool:
        """Say whether the table is a report that the ledger wrote, which may lie beside facts."""
        headings = [self.block.heading(at) for at in self.block.places]
        is_plain = all(heading.replace("_", "").isalpha() and heading.islower() for heading in headings)
        return is_plain and not _IN_OUR_REPORTS.isdisjoint(headings)

    def _is_portfolio(self) -> bool:
        looks = self.looks
        has_id = looks.headed(f"{SCR_ID}|scr|resource|site")
        return bool(looks.headed(ACL, but="verified|monthly") and has_id and looks.headed("zone"))

    def _is_peak_hours(self) -> bool:
        looks = self.looks
        texts = [*self._titles, *map(self.block.heading, self.block.places)]
        is_named = self.context.options.kind is not None or any("peakhour" in key(text) for text in texts)
        if not is_named or looks.headed(_LOADS):
            return False
        return bool(looks.headed(_HOUR) and looks.headed("date|day"))

    def _is_events(self) -> bool:
        looks = self.looks
        if len(looks.rows) > _MOST_EVENTS or looks.headed("[km]wh"):
            return False
        if self._columns_of(two_times) and self._columns_of(naming.event_type_in):
            return True
        if not looks.headed(START):
            return False
        if not any(looks.share(at, _has_a_time) for at in looks.headed(END)):
            return False
        return bool(self._columns_of(naming.event_type_in)) or self._titled("events?|tests?|calls?")

    def _is_meter_data(self) -> bool:
        across = [name for name in self.block.names.values() if TIME in name or DAY in name]
        times_run_across = len(across) > 1 and not self._names(naming.utility_in)
        is_hourly_energy = self.looks.headed("^[km]wh$") and self.looks.headed(_HOUR)
        if times_run_across or is_hourly_energy or any(map(self._has_many_times, self.block.places)):
            return not self._columns_of(naming.location_in)
        return False

    def _has_many_times(self, at: int) -> bool:
        """Say whether a column has as many times of day as a meter's readings do."""
        times = {text[-len("00:00:00") :] for text in self.looks.texts(at) if ":" in text}
        return len(times) >= _FEWEST_METER_TIMES

    def _is_requirements(self) -> bool:
        if not self.looks.headed(PERCENT, self.looks.numeric):
            return False
        return bool(self._columns_of(naming.exact_location)) and not self._names(naming.utility_in)

    def _is_customers(self) -> bool:
        looks = self.looks
        has_tag = any(customers.WANTED.weight(self.block.heading(at)) >= 1 for at in looks.numeric)
        if not has_tag or self._runs_by_month:
            return False
        if looks.headed(f"{blotters.COUNTERPARTY}|seller|buyer|b / s", but="trading partner"):
            return False
        names = looks.headed(f"{customers.ACCOUNT}|customer|site|name", but="accounts|count|# of")
        if not any(looks.variety(at) > _HALF for at in names):
            return False
        if not (self._names(naming.zone_in) or self._names(naming.utility_in)):
            return False
        # With no dates of service, a list under one month's name is that month's tags.
        has_dates_of_service = self._starts_vary() or bool(looks.headed(f"{END}|drop"))
        is_titled_by_month = any(map(_is_one_month, self._titles[:2]))
        return has_dates_of_service or not is_titled_by_month

    def _starts_vary(self) -> bool:
        """Say whether the rows start on days of their own, and not only with the months of a season."""
        days: set[str] = set()
        for at in self.looks.headed(rf"{START}|enroll\w*|service|term|flow"):
            days.update(filter(None, map(day_of, self.looks.texts(at))))
        if len(days) > _MONTHS_IN_A_SEASON:
            return True
        return any(not day.endswith("-01") and not count_months(day) for day in days)

    def _is_deals(self) -> bool:
        looks = self.looks
        if looks.headed(_PARTIES_TO_A_DEAL) and not looks.headed("buyer price"):
            return bool(looks.numeric) or not looks.rows
        if self._has_tags_or_utilities():
            return False
        if not (self._has_quantity or self._runs_by_month):
            return False
        if self._has_sides() or self._cells_say("bilateral|otc", looks.worded):
            return True
        is_of_the_market = looks.headed("cleared|excess") and not self._titled("our|awards")
        if is_of_the_market or not self._names(naming.location_in):
            return False
        return self._has_awards() or self._has_quantities_with_a_party()

    def _has_tags_or_utilities(self) -> bool:
        """Say whether the table speaks of tags or utilities, as no list of deals does."""
        if self.looks.headed(tags.TAG) or self._columns_of(naming.utility_in):
            return True
        return self._titled(tags.TAG) and self._names(naming.utility_in)

    def _has_quantities_with_a_party(self) -> bool:
        """Say whether there are quantities, with another party or under a title that calls them our deals."""
        looks = self.looks
        has_party = bool(looks.headed(f"{blotters.COUNTERPARTY}|{SELLER}|{BUYER}|party|source", looks.worded))
        is_ours = bool(company_given(self.context.options)) and self._titled(_DEALS)
        return self._has_quantity and (has_party or is_ours)

    def _has_sides(self) -> bool:
        """Say whether a column, or a pair of headings, tells purchases from sales."""
        if self._columns_of(_spells_out_a_side):
            return True
        return bool(self.looks.headed("bought|buy") and self.looks.headed("sold|sell"))

    def _has_awards(self) -> bool:
        """Say whether the rows name auctions, and are a company's awards and not the market's results."""
        if not self._columns_of(naming.auction_in) or self._titled("price|clearing|mcp|results"):
            return False
        return bool(self.looks.headed(r"award\w*")) or self._titled(_DEALS)

    def _is_tags(self) -> bool:
        looks = self.looks
        if all("$" in "".join(looks.shown(at)) for at in looks.numeric):
            return False
        if self._names(naming.utility_in):
            if self._speaks_of_tags() or self._has_quantity:
                return True
            return self._runs_by_month and self._names(naming.zone_in)
        is_of_areas = bool(looks.headed("locality|area")) and not self._titled("tag|plc|contribution")
        return self._speaks_of_tags() and self._names(naming.zone_in) and not is_of_areas

    def _speaks_of_tags(self) -> bool:
        if self.looks.headed(tags.TAG) or self._titled(tags.TAG):
            return True
        return self._cells_say(tags.TAG, self.looks.worded[:4])

    def _is_prices(self) -> bool:
        looks = self.looks
        if not looks.numeric:
            return False
        if not (self._names(naming.exact_location) or self._names(naming.zone_in)):
            return False
        if looks.headed("participant|amount", but="price") and not looks.headed(_PRICES):
            return False
        if self._is_dated():
            return self._speaks_of_prices() or self._has_areas_or_auctions_across()
        is_dated_by_title = self._titled("strip") or any(map(count_months, self._titles))
        return is_dated_by_title and self._speaks_of_prices()

    def _is_dated(self) -> bool:
        """Say whether months stand in a column, in the headings, or in a label or title close by."""
        if any(self.looks.share(at, count_months) >= _MOSTLY for at in self.block.places):
            return True
        return any(map(count_months, self._short_words()))

    def _speaks_of_prices(self) -> bool:
        return bool(
            self.looks.headed(_PRICES) or self._titled(_PRICES) or self._columns_of(naming.auction_in)
        )

    def _has_areas_or_auctions_across(self) -> bool:
        parts = (part for at in self.looks.numeric for part in self.block.parts[at])
        return any(naming.exact_location(part) or naming.auction_in(part) for part in parts)
