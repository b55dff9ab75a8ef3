"""The facts in force, as rows of text."""

import csv
from collections import defaultdict

from tests.model.dates import months_of

# Any other kind's key is its id.
KEYS = {
    "participant": "participant",
    "requirement": "period area month",
    "district_forecast": "year district",
    "resource_rating": "period resource supplier month",
    "lse_load": "month lse district zone",
    "certification": "id month",
    "auction_result": "month auction area",
    "award": "month auction participant side location resource id",
    "scr_enrollment": "period scr month",
    "scr_sale": "month scr id",
    "scr_aggregation": "period rip aggregation",
    "scr_verification": "period scr",
    "scr_monthly_acl": "month scr",
    "scr_metering": "month scr",
    "scr_performance": "rip zone hour scr",
    "scr_deadline": "period data rip",
    "interest_rate": "quarter",
    "setting": "name month",
}
TAKE_PERIODS = ("auction_result", "award", "certification", "scr_sale")
NAMING = ("participant", "supplier", "lse", "from_lse", "to_lse", "seller", "buyer", "rip")


def key_of(kind, row):
    return tuple(row.get(column, "").lower() for column in KEYS.get(kind, "id").split())


def key_words(kind, row):
    """The key, as `void` takes it."""
    return [row[column] for column in KEYS.get(kind, "id").split() if row.get(column)]


def read_tables(folder):
    tables = {}
    for path in sorted(folder.glob("*.csv")):
        with path.open(newline="", encoding="utf-8") as file:
            tables[path.stem] = list(csv.DictReader(file))
    return tables


def write_tables(folder, tables):
    folder.mkdir(parents=True)
    for kind, rows in tables.items():
        if rows:
            with (folder / f"{kind}.csv").open("w", newline="", encoding="utf-8") as file:
                writer = csv.DictWriter(file, list(dict.fromkeys(column for row in rows for column in row)))
                writer.writeheader()
                writer.writerows(rows)


class Book:
    """Each batch is {kind: rows}; a later row corrects one with the same key. Absent columns read as "".

    `without` switches off differences of edition 2, to tell whether a market turns on them.
    """

    def __init__(self, *batches, without=()):
        self.without = without
        self._facts, self._indexes = defaultdict(dict), {}
        self._names = {
            row["participant"].lower(): row["participant"]
            for tables in batches
            for row in tables.get("participant", [])
        }
        for tables in batches:
            for kind, rows in tables.items():
                for row in rows:
                    self._record(kind, row)

    def _record(self, kind, given):
        for month in months_of(given["month"]) if kind in TAKE_PERIODS else [given.get("month", "")]:
            row = defaultdict(str, given, month=month)
            row.update({column: self.name(row[column]) for column in NAMING if column in given})
            if row["auction"] == f"monthly-{month}":
                row["auction"] = "monthly"
            self._facts[kind][key_of(kind, row)] = row

    def name(self, participant):
        return self._names.get(participant.lower(), participant.lower())

    def rows(self, kind, **where):
        columns = tuple(where)
        if (kind, columns) not in self._indexes:
            index = self._indexes[kind, columns] = defaultdict(list)
            for row in self._facts[kind].values():
                index[tuple(row[column] for column in columns)].append(row)
        return list(self._indexes[kind, columns][tuple(where.values())])

    def row(self, kind, **where):
        return next(iter(self.rows(kind, **where)), None)

    def latest(self, kind, month, **where):
        """The last row up to a month; one with no month comes before all others."""
        rows = [row for row in self.rows(kind, **where) if row["month"] <= month]
        return max(rows, key=lambda row: row["month"], default=None)
