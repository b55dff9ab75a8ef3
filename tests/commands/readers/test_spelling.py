import pytest

from commands.readers.values.spelling import respell
from ledger import forms as f

SPELLINGS = [
    (f.AMOUNT, "1234.50", ["$1,234.50", "1,234.50", "+1234.50", "1 234.50", "1'234.50", "USD 1234.50"]),
    (f.AMOUNT, "-12.50", ["(12.50)", "($12.50)", "$(12.50)", "-$12.50", "$-12.50", "12.50-", "\u221212.50"]),
    (f.AMOUNT, "0", ["$ -", " $-   "]),
    (f.PRICE, "7.70", ["$7.70", "$7.70/kW-month", "7.70 $/kW-mo"]),
    (f.MW, "1.500", ["1500 kW", "1,500kw", "1.500 MW"]),
    (f.KW, "1500", ["1.5 MW"]),
    (f.PERCENT, "80.3", ["80.3%", "80.3 %"]),
    (f.FRACTION, "0.0877", ["8.77%", ".0877"]),
    (f.MONTH, "2021-06", ["June 2021", "jun-21", "06/2021", "6/2021", "2021/6", "202106", "Jun '21"]),
    (f.MONTH, "2021-06", ["6/1/2021", "2021-06-01", "2021-06-01 00:00:00", "1-Jun-21", "2021 June"]),
    (f.MONTHS, "2021-summer", ["Summer 2021"]),
    (f.MONTHS, "2021-09", ["Sept. 2021"]),
    (f.DATE, "2021-06-16", ["6/16/2021", "06/16/21", "16-Jun-21", "June 16, 2021", "16th June 2021"]),
    (f.DATE, "2021-06-16", ["2021/6/16", "20210616", "16.06.2021", "Wednesday, June 16, 2021", "16JUN2021"]),
    (f.DATE, "2026-05-12", ["05/12/2026 10:00 AM", "2026-05-12T00:00:00.000Z"]),
    (f.DATE, "1999-11-01", ["11/1/99"]),
    (f.TIME, "2021-07-15T14:30:00", ["7/15/2021 2:30 PM", "7/15/21 14:30", "July 15, 2021 at 2:30 p.m."]),
    (f.TIME, "2021-07-15T00:00:00", ["7/15/2021 12:00 AM"]),
    (f.TIME, "2021-07-15T12:00:00", ["7/15/2021 12 PM"]),
    (f.HOUR, "2021-11-07T01:00:00-05:00", ["11/7/2021 1:00 EST"]),
    (f.PERIOD, "2021-summer", ["Summer 2021", "2021 SUMMER", "Summer 2021 Capability Period"]),
    (f.PERIOD, "2026-winter", ["Winter 2026-2027", "Winter 2026/27", "2026\u201327 Winter", "winter 2026"]),
    (f.YEAR, "2021", ["2021/22", "2021-2022", "2021.0"]),
    (f.QUARTER, "2021Q3", ["Q3 2021", "2021-q3", "3Q21"]),
    (f.ZONE, "J", ["j", "Zone J", "N.Y.C.", "Load Zone J", "J - NYC"]),
    (f.ZONE, "K", ["LONGIL", "Long Island"]),
    (f.ZONE, "E", ["MHK VL"]),
    (f.AREA, "G-J", ["GHIJ", "G-J Locality", "g\u2013j", "Zones G-J"]),
    (f.AREA, "NYC", ["N.Y.C.", "Zone J", "New York City"]),
    (f.LOCATION, "ROS", ["Rest of State", "ros", "Zone A"]),
    (f.LOCATION, "GHI", ["Zone H", "G-H-I"]),
    (f.LOCATION, "LI", ["LONGIL", "Zone K"]),
    (f.LOCATION, "HQ", ["H Q", "Hydro-Québec"]),
    (f.LOCATION, "NE", ["ISO-NE", "NPX"]),
    (f.AUCTION, "strip", ["Strip", "Capability Period Auction"]),
    (f.AUCTION, "spot", ["Spot Market Auction"]),
    (f.AUCTION, "monthly-2021-06", ["Monthly June 2021", "MONTHLY-2021-06"]),
    (f.YES_NO, "yes", ["Y", "TRUE", "1"]),
    (f.choice("adjustment", "energy_recovery"), "energy_recovery", ["Energy Recovery"]),
    (f.choice("buy", "sell"), "sell", ["SELL", "Sale"]),
    (f.ID, "007", [" 007\xa0"]),
]

UNRECOGNISED = [
    (f.AMOUNT, ["1,23", "12,34.5", "(-5)", "(5", "5%", "5 MW", "1.2.3", "-", "about 5"]),
    (f.MW, ["$5", "5 MWh", "80%"]),
    (f.MONTH, ["13/2021", "06/21", "21-Jun", "2021.1", "6/16/2021", "Summer 2021", "Junk 2021"]),
    (f.DATE, ["21-06-16", "01.06.2021", "44363", "2021-06-16T02:00Z", "June 2021"]),
    (f.TIME, ["7/15/2021 14:00 PM", "7/15/2021 2:00 PST"]),
    (f.PERIOD, ["Winter 2026-2028", "Summer"]),
    (f.AREA, ["Rest of State", "Zone G", "PJM"]),
    (f.LOCATION, ["G-J Locality", "NYCA"]),
    (f.ZONE, ["Zone L", "GHIJ"]),
]


@pytest.mark.parametrize(("form", "clean", "text"), [(a, b, t) for a, b, texts in SPELLINGS for t in texts])
def test_spelling(form, clean, text):
    assert respell(form, text) == clean


@pytest.mark.parametrize(("form", "text"), [(form, t) for form, texts in UNRECOGNISED for t in texts])
def test_what_is_not_certain_stays_as_typed(form, text):
    assert respell(form, text) == text
