"""One month of the market: its edition of the rules, its areas, and the settings in force."""

from ledger.areas import areas_in
from ledger.calendar import period_of, year_of
from ledger.editions import Edition, edition_numbered
from ledger.facts.load import BUILT_IN, OTHERS
from ledger.facts.settings import OWN, READINGS, RULES, Setting, split_ids
from ledger.lookup import Facts


class Month:
    def __init__(self, facts: Facts, name: str, edition: Edition | None = None) -> None:
        """Read a month's settings.

        `edition` takes the place of the one in force, to see what another would give.
        """
        self.facts = facts
        self.name = name
        self.period = period_of(name)
        self.year = year_of(name)
        oldest_first = sorted(facts.about(Setting, name), key=lambda setting: setting.month)
        self._settings = {setting.name: setting for setting in oldest_first}
        self.edition = edition or self._edition_in_force()
        self.areas = areas_in(name, self.edition.number)
        own = self._settings.get(OWN)
        # None in a whole-market ledger.
        self.own = frozenset(split_ids(own.value)) if own else None

    def _edition_in_force(self) -> Edition:
        if RULES in self._settings:
            return edition_numbered(int(self._settings[RULES].value))
        return edition_numbered(self.facts.first_edition)

    def in_force(self, rule: str) -> bool:
        return self.edition.in_force(rule, self.name)

    def reading(self, name: str) -> str:
        """Give the reading of the tariff that a setting chooses, or else the default."""
        return self._settings[name].value if name in self._settings else READINGS[name][0]

    def setting(self, name: str) -> list[Setting]:
        """Give the fact behind a reading, unless it is the default."""
        return [self._settings[name]] if name in self._settings else []

    def gets_lines(self, participant: str) -> bool:
        return self.own is None or participant in self.own

    def buys_spot(self, participant: str) -> bool:
        return participant not in BUILT_IN and self.gets_lines(participant)

    def load_holder(self, participant: str) -> str:
        """Say whose load a participant's counts as.

        In one company's ledger, everyone else's load is that of `others`.
        """
        return participant if self.gets_lines(participant) else OTHERS
