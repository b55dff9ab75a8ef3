"""Edition 1 is frozen. `edition_1.json` holds the rows that release 2f6e94f printed for these facts."""

import json
from pathlib import Path

import pytest

from tests.desk import Desk
from tests.projections.market.inputs import OFFER, OFFERS, PLANT, available, on_edition, one_index

AREAS = ("NYCA", "G-J", "NYC", "LI")
REVIEWS = {2017: "", 2021: "", 2025: "200"}
AUCTIONS = ("2021-06", "2023-07", "2025-07")
RELEASED = json.loads(Path(__file__).with_name("edition_1.json").read_text("utf-8"))


def joined(tables):
    return "\n".join(dict.fromkeys(line for table in tables for line in table.splitlines()))


def tables():
    indices = [one_index(review, {y: 100 + 3 * (y - 2014) for y in range(2014, 2026)}) for review in REVIEWS]
    plants = (f"{year},{a},{cost},100,97,110,102,118,2" for year, cost in REVIEWS.items() for a in AREAS)
    years = (2018, 2019, 2020, 2022, 2023, 2024, 2025, 2026)
    sizes = dict(zip(AREAS, ("1000,100", "500,70", "400,70", "100,80"), strict=True))
    required = (f"{m[:4]}-summer,{area},{size},0.1" for m in AUCTIONS for area, size in sizes.items())
    return {
        "participant": "participant\nGEN\nPEAKER",
        "requirement": joined(["period,area,peak_load_mw,requirement_pct,derating_factor", *required]),
        "offer": joined([OFFER, *(OFFERS.replace("2021-06", month) for month in AUCTIONS)]),
        "peaking_plant": joined([PLANT, *plants]),
        "available_capacity": joined(available(year, AREAS) for year in range(2017, 2027)),
        "index_value": indices[0]["index_value"],
        "cost_index": joined(index["cost_index"] for index in indices),
        "net_revenue": joined(
            ["year,area,net_energy", *(f"{y},{a},{y % 7 * 9}" for y in years for a in AREAS)]
        ),
    }


@pytest.fixture(scope="module")
def ledger(tmp_path_factory):
    desk = Desk(tmp_path_factory.mktemp("edition_1"))
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("ICAP_LEDGER_CACHE", str(desk.folder / "cache"))
        on_edition(desk, 1)
        desk.record(**tables())
    return desk


@pytest.mark.parametrize("command", RELEASED)
def test_it_gives_what_the_release_gave(ledger, command):
    columns = RELEASED[command][0].split("|")
    assert ["|".join(row[name] for name in columns) for row in ledger.rows(command)] == RELEASED[command][1:]
