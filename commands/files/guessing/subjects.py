"""What a table is about, judged by what its columns hold."""

from collections.abc import Callable, Iterator
from functools import cached_property

from commands.files.company import company_given
from commands.files.guessing import blotters, customers, tags
from commands.files.guessing.draft import Context
from commands.files.guessing.looks import Looks
from commands.files.guessing.months import END, START, count_months
from commands.files.guessing.requirements import PERCENT
from commands.files.guessing.scrs import ACL, SCR_ID
from commands.files.guessing.sides import BUYER, SELLER
from commands.files.tables.blocks import DAY, MONTH, TIME
from commands.files.tables.parsers import two_times
from commands.files.values import naming
from commands.files.values.clocks import clock_minutes
from commands.files.values.sorts import day_of
from commands.files.words import key, says

_DEALS = r"purchase[sd]?|sales|bought|sold|trades?|deals?|bilaterals?|hedges?|awards?|positions?|confirms?|blotter|contracts"
_PRICES = r"clearing|mcp|results|price|auctions?|spot|strip"
_MOSTLY = 0.6


class Evidence:
    def __init__(self, looks: Looks, context: Context) -> None:
        self.looks = looks
        self.block = looks.block
        self.context = context

    def subject(self) -> str | None:
        """Name the kind of fact that the values show, or give None."""
        tests: list[tuple[str, Callable[[], bool]]] = [
            ("portfolio", self._is_portfolio),
            ("scr_peak_hour", self._is_peak_hours),
            ("scr_event", self._is_events),
            ("interval", self._is_meter_data),
            ("requirement", self._is_requirements),
            ("customer", self._is_customers),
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
        return any(says(text, pattern) for text in self._titles)

    def _columns_of(self, parse: Callable[[str], object]) -> list[int]:
        return [at for at in self.looks.worded if self.looks.share(at, parse) >= _MOSTLY]

    def _short_words(self) -> Iterator[str]:
        """Go through the headings of the figures, the labels of sections and the nearest titles."""
        yield from (part for at in self.looks.numeric for part in self.block.parts[at])
        yield from (text for text in self.looks.labels.values() if len(text) < 60)
        yield from (text for text in (self.block.title, self.block.caption.sheet or "") if len(text) < 70)

    def _names(self, parse: Callable[[str], object]) -> bool:
        """Say whether a value of some sort stands in a column, in an outline or round about."""
        in_cells = any(self.looks.share(at, parse) > 0.2 for at in self.looks.worded[:3])
        return bool(self._columns_of(parse)) or in_cells or any(map(parse, self._short_words()))

    @cached_property
    def _has_quantity(self) -> bool:
        looks = self.looks
        if any(
            naming.power_unit_in(self.block.heading(at)) or looks.says(at, "quantity|volume")
            for at in looks.numeric
        ):
            return True
        if any(
            naming.power_unit_in(text)
            for at in self.block.places
            for text in looks.shown(at)[:1]
            if len(text) < 25 and not says(text, "[km]w month")
        ):
            return True
        return any(
            naming.power_unit_in(text) and not says(text, "[km]w month")
            for text in [*self._titles, *looks.totals.values()]
        )

    @cached_property
    def _runs_by_month(self) -> bool:
        across = sum(MONTH in self.block.names[at] for at in self.looks.numeric) > 1
        down = [
            at
            for at in self.looks.headed("month|period")
            if self.looks.share(at, lambda text: count_months(text) == 1) > 0.9
        ]
        return across or any(not self.looks.says(at, f"{START}|{END}") for at in down)

    def _is_our_report(self) -> bool:
        """A report that the ledger wrote may lie beside facts."""
        headings = [self.block.heading(at) for at in self.block.places]
        is_plain = all(heading.replace("_", "").isalpha() and heading.islower() for heading in headings)
        return is_plain and bool({"participant", "charge", "basis", "finding", "rip"} & set(headings))

    def _is_portfolio(self) -> bool:
        looks = self.looks
        has_id = looks.headed(f"{SCR_ID}|scr|resource|site")
        return bool(looks.headed(ACL, but="verified|monthly") and has_id and looks.headed("zone"))

    def _is_peak_hours(self) -> bool:
        texts = [*self._titles, *map(self.block.heading, self.block.places)]
        is_named = self.context.options.kind is not None or any("peakhour" in key(text) for text in texts)
        of_loads = self.looks.headed("scr|resource|meter|account|rip|reduction|usage|^[km]wh?$")
        return (
            is_named
            and not of_loads
            and bool(
                self.looks.headed("^(h[be]|hour( beginning| ending)?)$") and self.looks.headed("date|day")
            )
        )

    def _is_events(self) -> bool:
        looks = self.looks
        if len(looks.rows) > 300 or looks.headed("[km]wh"):
            return False
        if self._columns_of(two_times) and self._columns_of(naming.event_type_in):
            return True
        if not (looks.headed(START) and looks.headed(END)):
            return False
        is_timed = any(
            looks.share(at, lambda text: clock_minutes(text) is not None or ":" in text)
            for at in looks.headed(END)
        )
        return is_timed and (
            bool(self._columns_of(naming.event_type_in)) or self._titled("events?|tests?|calls?")
        )

    def _is_meter_data(self) -> bool:
        across = [name for name in self.block.names.values() if TIME in name or DAY in name]
        if (
            len(across) > 1
            and not self._names(naming.utility_in)
            and not self._columns_of(naming.location_in)
        ):
            return True
        times = ({text[-8:] for text in self.looks.texts(at) if ":" in text} for at in self.block.places)
        return any(len(each) >= 20 for each in times) and not self._columns_of(naming.location_in)

    def _is_requirements(self) -> bool:
        has_percent = self.looks.headed(PERCENT, self.looks.numeric)
        return bool(has_percent and self._columns_of(naming.exact_location)) and not self._names(
            naming.utility_in
        )

    def _is_customers(self) -> bool:
        looks = self.looks
        has_tag = any(customers.WANTED.weight(self.block.heading(at)) >= 1 for at in looks.numeric)
        if (
            not has_tag
            or self._runs_by_month
            or looks.headed(f"{blotters.COUNTERPARTY}|seller|buyer|b / s", but="trading partner")
        ):
            return False
        named = [
            at
            for at in looks.headed(f"{customers.ACCOUNT}|customer|site|name")
            if looks.variety(at) > 0.5 and not looks.says(at, "accounts|count|# of")
        ]
        days = {
            day
            for at in looks.headed(rf"{START}|enroll\w*|service|term|flow")
            for day in map(day_of, looks.texts(at))
            if day
        }
        starts_vary = len(days) > 6 or any(not day.endswith("-01") and not count_months(day) for day in days)
        is_titled_by_month = any(count_months(text) == 1 for text in self._titles[:2])
        has_ends = bool(looks.headed(f"{END}|drop"))
        return (
            bool(named)
            and self._names(naming.zone_in) | self._names(naming.utility_in)
            and (starts_vary or has_ends or not is_titled_by_month)
        )

    def _is_deals(self) -> bool:
        looks = self.looks
        is_of_tags = bool(looks.headed(tags.TAG)) or (
            self._titled(tags.TAG) and self._names(naming.utility_in)
        )
        if looks.headed(
            "counter ?party|other party|seller|buyer|bought from|sold to|^b / s$|buy / sell"
        ) and not looks.headed("buyer price"):
            return bool(looks.numeric) or not looks.rows
        has_sides = self._columns_of(lambda text: len(text) > 2 and naming.side_in(text)) or (
            looks.headed("bought|buy") and looks.headed("sold|sell")
        )
        has_types = any(says(text, "bilateral|otc") for at in looks.worded for text in set(looks.texts(at)))
        if is_of_tags or self._columns_of(naming.utility_in):
            return False
        if (has_sides or has_types) and (self._has_quantity or self._runs_by_month):
            return True
        if looks.headed("cleared|excess") and not self._titled("our|awards"):
            return False
        has_party = bool(looks.headed(f"{blotters.COUNTERPARTY}|{SELLER}|{BUYER}|party|source", looks.worded))
        has_awards = bool(self._columns_of(naming.auction_in)) and (
            bool(looks.headed("award\\w*")) or self._titled(_DEALS)
        )
        is_ours = bool(company_given(self.context.options)) and self._titled(_DEALS)
        if has_awards and not self._titled("price|clearing|mcp|results"):
            return self._names(naming.location_in) and (self._has_quantity or self._runs_by_month)
        return self._has_quantity and (has_party or is_ours) and self._names(naming.location_in)

    def _is_tags(self) -> bool:
        looks = self.looks
        speaks_of_tags = (
            bool(looks.headed(tags.TAG))
            or self._titled(tags.TAG)
            or any(says(t, tags.TAG) for at in looks.worded[:4] for t in set(looks.texts(at)))
        )
        if not looks.numeric:
            return False
        if self._names(naming.utility_in):
            return (
                speaks_of_tags or self._has_quantity or (self._runs_by_month and self._names(naming.zone_in))
            )
        is_of_areas = bool(looks.headed("locality|area")) and not self._titled("tag|plc|contribution")
        return speaks_of_tags and self._names(naming.zone_in) and not is_of_areas

    def _is_prices(self) -> bool:
        looks = self.looks
        across = sum(
            bool(naming.exact_location(part) or naming.auction_in(part))
            for at in looks.numeric
            for part in self.block.parts[at]
        )
        is_dated = any(looks.share(at, count_months) >= _MOSTLY for at in self.block.places) or any(
            map(count_months, self._short_words())
        )
        if not looks.numeric or not (
            self._columns_of(naming.exact_location)
            or self._names(naming.exact_location)
            or self._names(naming.zone_in)
        ):
            return False
        if looks.headed("participant|amount", but="price") and not looks.headed(_PRICES):
            return False
        speaks_of_prices = (
            bool(looks.headed(_PRICES)) or self._titled(_PRICES) or bool(self._columns_of(naming.auction_in))
        )
        return (
            speaks_of_prices and (is_dated or self._titled("strip") or any(map(count_months, self._titles)))
        ) or (across > 0 and is_dated)
