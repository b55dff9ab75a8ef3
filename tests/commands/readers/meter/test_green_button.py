"""Green Button feeds of an invented site. 1784656800 is 14:00 on 21 July 2026 in New York."""

import pytest

from tests.commands.readers.meter.sites import event_loads, warned

START = 1784656800
ESPI = 'xmlns="http://naesb.org/espi"'


def entry(own, content, related=(), title=""):
    links = "".join(f'<link rel="related" href="{address}"/>' for address in related)
    head = f'<link rel="self" href="{own}"/>{links}<title>{title}</title>'
    return f"<entry>{head}<content>{content}</content></entry>"


def point(number, kind=0, title=""):
    content = f"<UsagePoint {ESPI}><ServiceCategory><kind>{kind}</kind></ServiceCategory></UsagePoint>"
    return entry(f"UsagePoint/{number}", content, title=title)


def channel(number, values, seconds=3600, qualities=None, **reading_type):
    """`number` is like 1.2, for the second channel of the first usage point. Its type comes after it."""
    own = "UsagePoint/{}/MeterReading/{}".format(*number.split("."))
    readings = "".join(
        "<IntervalReading>"
        + (f"<ReadingQuality><quality>{qualities[n]}</quality></ReadingQuality>" if qualities else "")
        + f"<timePeriod><duration>{seconds}</duration><start>{START + n * seconds}</start></timePeriod>"
        + f"<value>{value}</value></IntervalReading>"
        for n, value in enumerate(values)
    )
    fields = "".join(f"<{name}>{value}</{name}>" for name, value in ({"uom": 72} | reading_type).items())
    return (
        entry(own, f"<MeterReading {ESPI}/>", [f"ReadingType/{number}"])
        + entry(f"{own}/IntervalBlock/1", f"<IntervalBlock {ESPI}>{readings}</IntervalBlock>")
        + entry(f"ReadingType/{number}", f"<ReadingType {ESPI}>{fields}</ReadingType>")
    )


def feed(*entries):
    return {
        "usage.xml": f'<?xml version="1.0"?><feed xmlns="http://www.w3.org/2005/Atom">{"".join(entries)}</feed>'
    }


PLAIN = channel("1.1", [800_000, 700_000])


@pytest.mark.parametrize(
    "entries",
    [
        [PLAIN],
        [channel("1.1", [800, 700], powerOfTenMultiplier=3)],
        [channel("1.1", [800 * 10**9, 700 * 10**9], powerOfTenMultiplier=-6)],
        [channel("1.1", [200_000] * 4 + [175_000] * 4, 900)],
        [channel("1.1", [900_000, 700_000, 700_000, 700_000], 1800, uom=38)],
        [channel("1.2", [5, 5], flowDirection=19), PLAIN, channel("1.3", [9, 9], flowDirection=4)],
        [PLAIN, channel("1.2", [5, 5], uom=73), channel("1.3", [9, 9], uom=38), channel("1.4", [9], 86400)],
        [point(2, kind=1), channel("2.1", [5, 5]), PLAIN],
        [point(2), channel("2.1", [300_000, 300_000]), channel("1.1", [500_000, 400_000])],
        [channel("1.1", [800_000, 700_000], qualities=[8, 19])],
    ],
)
def test_the_load_is_the_electricity_delivered(reader, entries):
    assert reader.loads(feed(point(1), *entries)) == [800, 700, None, None]


def test_a_register_is_read_at_each_intervals_end(reader):
    register = channel("1.1", [5_000_000, 5_800_000, 6_500_000], accumulationBehaviour=1)
    assert reader.loads(feed(point(1), register)) == [None, 800, 700, None]


def test_what_is_passed_over_is_named(reader):
    found = reader.read(
        feed(point(1), PLAIN, channel("1.2", [5], flowDirection=19), point(2, 1), channel("2.1", [5]))
    )
    assert "not used: what is exported" in warned(found)
    assert "not used: gas" in warned(found)


def test_a_reading_that_failed_its_checks_is_a_question(reader):
    files = feed(point(1), channel("1.1", [800_000, 0], qualities=[0, 10]))
    assert reader.question(files) == "flag-questionable"
    assert reader.loads(files, answers={"flag-questionable": "gap"}) == [800, None, None, None]


def test_usage_points_go_to_their_accounts(reader):
    files = feed(
        point(1, title="Account 00123456"), PLAIN, point(2, title="654321"), channel("2.1", [500_000])
    )
    found = reader.read(files, scr=None, accounts={"S1": ("123456",), "S2": ("654321",)})
    assert (event_loads(found)[0], event_loads(found, "S2")[0]) == (800, 500)


def test_the_same_meter_as_xml_and_as_csv_counts_once(reader):
    files = feed(point(1), PLAIN) | {
        "usage.csv": "Meter,Start,kWh\n7,7/21/2026 15:00,700\n7,7/21/2026 16:00,600"
    }
    assert reader.loads(files) == [800, 700, 600, None]


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda text: text[:-40], "is not sound XML, or is cut short"),
        (
            lambda text: text.replace("<feed", '<!DOCTYPE feed [<!ENTITY a "b">]><feed'),
            "has an XML document type",
        ),
        (lambda text: text.replace("700000", "lots"), "row 2: has an IntervalReading whose value is 'lots'"),
        (lambda text: text.replace("<uom>72</uom>", ""), "no ReadingType with a unit"),
        (lambda text: text.replace("<title>", "<a>" * 50), "nests deeper"),
    ],
)
def test_a_faulty_feed_is_refused(reader, spoil, cause):
    assert cause in str(reader.problem({"usage.xml": spoil(feed(point(1), PLAIN)["usage.xml"])}))
