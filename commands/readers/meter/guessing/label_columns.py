"""Finding the columns that say whose a row is, what it measures, and how good its reading is."""

import re
from collections.abc import Sequence
from dataclasses import replace

from commands.readers.meter import flags
from commands.readers.meter.guessing.columns import FLAG_WORDS, TIMELY, Column
from commands.readers.meter.guessing.draft import Draft
from commands.readers.meter.job import MeterTable
from commands.readers.meter.stamps import WEEKDAY, glance
from commands.readers.meter.vocabulary import UNITS, has, measure_in, plain_words, unit_in, without
from commands.readers.recipes.recipe import Source
from commands.readers.values.clocks import OFFSETS
from commands.readers.words import key

_OWNERS = ("scr", "site", "account", "meter")
_HARMLESS = f"^(?:{WEEKDAY}|week(?:day|end)|holiday|(?:on|off|mid|super)? ?peak|on|off|shoulder)$"
_OCCASIONS = "dst|event|holiday|weekend|peak|tou|rate|zip|zone|dr|curtail\\w*"
_EQUIPMENT = r"chillers?|generators?|gen|compressors?|pumps?|hvac|boilers?|line|battery|solar|chp|ahu|rtu"
_ON_OR_OFF = "on|off|online|offline|up|down|ok|normal|running"
_LONGEST_CODE = 3
_MANY = 50


def role_of(table: MeterTable, column: Column) -> str:
    """Say which field a column serves. It is blank for figures, and `about` for what bears on no load."""
    if column.target:
        return "" if column.hint == "load" else column.hint
    if column.hint in ("about", "meter") and _holds_qualities(column):
        return "flag"
    if column.hint in _OWNERS:
        return _owner_role(table, column)
    if column.hint in ("unit", "time_zone", "multiplier", "note"):
        return column.hint
    if column.hint == "flag":
        return _flag_role(column)
    if column.hint == "channel":
        return "" if column.has_figures and len(column.counts) > 9 else "channel"
    if column.has_figures or (column.hint == "load" and (unit_in(column.heading) or not column.counts)):
        return _figures_role(table, column)
    return _words_role(table, column)


def _holds_qualities(column: Column) -> bool:
    """Say whether a column holds only words for a reading's quality, and not for equipment's being on."""
    is_on_and_off = all(has(text, _ON_OR_OFF) for text in column.counts)
    if is_on_and_off and has(column.heading, _EQUIPMENT):
        return False
    meanings = {flags.flag_meaning("", text) if len(text) > 1 else None for text in column.counts}
    return None not in meanings and flags.GAP in meanings


def _flag_role(column: Column) -> str:
    """Tell a reading's flag from that of an event or a holiday, which may still say that there is none."""
    if not column.counts or not _is_harmless(column):
        return "flag"
    return "note" if has(column.heading, "status|quality") else "about"


def _owner_role(table: MeterTable, column: Column) -> str:
    is_known = any(map(table.job.directory.find, column.counts))
    has_decimals = column.has_figures and any(re.search(r"\.[0-9]*[1-9]", text) for text in column.counts)
    if has_decimals and not is_known and len(column.counts) > 1:
        return ""
    is_counter = len(column.counts) == len(column.texts) > 3 and has(column.heading, "^id$")
    return "about" if is_counter and not is_known else column.hint


def _figures_role(table: MeterTable, column: Column) -> str:
    if column.hint == "load":
        return ""
    directory = table.job.directory
    holds_ids = column.mostly(lambda text: len(text) > 3 and directory.find(text))
    if holds_ids and not directory.within(column.heading):
        return "site"
    is_timely = column.hint in (*TIMELY, "minutes") and not has(column.heading, "usage|load")
    has_repeats = len(column.counts) < len(column.texts)
    is_id = has(column.heading, "(?:id|number|no|#)$") and has_repeats
    if is_timely or is_id or column.hint == "about":
        return "about"
    return ""


def _words_role(table: MeterTable, column: Column) -> str:
    """Give the role of a column of words. The first rule that fits serves."""
    if not column.counts:
        return "note" if column.hint == "" else "about"
    if _holds_usual_time_zones(column):
        return "time_zone"
    if column.hint == "about" or _is_harmless(column):
        return "about"
    if column.mostly(_is_time_zone):
        return "time_zone"
    if column.mostly(_is_bare_unit):
        return "unit"
    if _holds_sites(table, column):
        return "site"
    if _holds_occasional_remarks(column):
        return "note"
    if column.mostly(_names_channel) or _lists_measures(column):
        return "channel"
    if column.mostly(_names_meter):
        return "meter"
    if _holds_short_codes(column) or column.mostly(_is_flag_word):
        return "flag"
    return "about" if len(column.counts) > _MANY else "note"


def _holds_usual_time_zones(column: Column) -> bool:
    if has(column.heading, "rate|class|tariff|code"):
        return False
    return column.mostly(lambda text: key(text) in ("utc", "gmt", "est", "edt"))


def _is_time_zone(text: str) -> bool:
    return key(text) in OFFSETS and key(text) not in ("", "z")


def _is_bare_unit(text: str) -> bool:
    unit = unit_in(text)
    return bool(unit) and not without(text, unit)


def _holds_sites(table: MeterTable, column: Column) -> bool:
    """Say whether a column names enrolled SCRs, and has no word for a gap or an estimate."""
    meanings = {flags.flag_meaning(column.heading, text) for text in column.counts}
    may_be_flag = flags.GAP in meanings or flags.ESTIMATED in meanings
    return column.mostly(table.job.directory.find) and not may_be_flag


def _holds_occasional_remarks(column: Column) -> bool:
    is_mostly_blank = 2 * column.texts.count("") > len(column.texts)
    return is_mostly_blank and any(len(text) > _LONGEST_CODE for text in column.counts)


def _names_meter(text: str) -> bool:
    return has(text, "meter|feeder|service") and len(text) < 40


def _holds_short_codes(column: Column) -> bool:
    are_short = all(len(text) <= _LONGEST_CODE for text in column.counts)
    return are_short and len(set(column.texts)) > 1


def _is_flag_word(text: str) -> bool:
    return bool(flags.flag_meaning("", text)) and not has(text, "normal")


def _is_harmless(column: Column) -> bool:
    return has(column.heading, _OCCASIONS) or all(has(text, _HARMLESS) for text in column.counts)


def is_calendar(heading: str, text: str) -> bool:
    """Say whether a cell tells of the day or the occasion, on which a site may truly draw nothing."""
    is_occasion = has(heading, f"{_OCCASIONS}|called|day|date|week\\w*|dow|month|year|season|shift|schedule")
    return is_occasion or has(text, f"{WEEKDAY}|weekend|holiday") or glance(text) is not None


def _lists_measures(column: Column) -> bool:
    """Say whether a column's rows take turns between a load and other things, like a temperature."""
    has_load = any(map(_names_load, column.counts))
    has_other = any(measure_in(text) in ("other", "derived") for text in column.counts)
    return has_load and has_other and len(column.counts) < 9


def _names_load(text: str) -> bool:
    return unit_in(text) in UNITS or has(text, "load|usage|actual|demand")


def _names_channel(text: str) -> bool:
    if has(text, "gas") and has(text, "electric"):
        return False  # a utility's name
    is_named = measure_in(text) in ("import", "export", "net", "generation") or bool(unit_in(text))
    return len(text) < 60 and (is_named or has(text, "electric|electricity|gas|reactive|consumption"))


def describes_meters(column: Column, meters: Sequence[Column]) -> bool:
    """Say whether a column of remarks gives each meter a name, and some name says what it measures."""
    if not meters or len(column.counts) < 2 or not any(map(measure_in, column.counts)):
        return False
    labels = list(zip(*(meter.texts for meter in meters), strict=True))
    return len(set(zip(labels, column.texts, strict=True))) == len(set(labels))


def _unit_of_loads(units: Sequence[Column], loads: Sequence[Column]) -> Column:
    """Choose, of several columns of units, the one that shares a word with the load, or else follows it."""
    words = set(plain_words(loads[0].heading).split())
    named = [column for column in units if words & set(plain_words(column.heading).split())]
    following = [column for column in units if column.at > loads[0].at]
    return (named or following or units)[0]


def put_unit(draft: Draft, roles: dict[Column, str], loads: Sequence[Column]) -> None:
    """Put in the draft the loads' own column of units, where other figures have theirs too."""
    units = [column for column in roles if roles[column] == "unit"]
    if len(units) > 1 and not any(column.target for column in units):
        own = _unit_of_loads(units, loads).source(may_fill_down=True)
        draft.put("unit", own, *draft.sources("unit")[1:])


def put_labels(draft: Draft, roles: dict[Column, str]) -> None:
    """Put in the draft the columns that tell one series of loads from another."""

    def having(*wanted: str) -> list[Column]:
        """List the columns of some roles, with those that the user names first."""
        columns = []
        for role in wanted:
            columns += [column for column in roles if roles[column] == role]
        return sorted(columns, key=lambda column: not column.target)

    def filled_down(columns: list[Column]) -> list[Source]:
        return [column.source(may_fill_down=True) for column in columns]

    owners = having("scr", "account") if having("scr") else having("site", "account", "meter")
    draft.put("scr", *filled_down(owners), Source(place="caption"))
    for name in ("account", "meter"):
        draft.put(name, *filled_down(having(name)), Source(place="caption"))
    draft.put("channel", *(column.source() for column in having("channel")))
    draft.put("unit", *filled_down(having("unit")[:1]))
    for column in having("channel", "meter"):
        if any(unit_in(text) in UNITS for text in column.counts):
            draft.add("unit", replace(column.source(), within=True))
    for name in ("time_zone", "multiplier"):
        filled = [column for column in having(name) if column.counts]
        if filled:
            draft.put(name, filled[0].source(may_fill_down=name == "multiplier"))


def put_flags(
    draft: Draft, roles: dict[Column, str], loads: Sequence[Column], figures: Sequence[Column]
) -> None:
    """Put the flags in the draft. One that belongs to a column of figures marks only that column."""
    flag_columns = [column for column in roles if roles[column] == "flag"]
    of_one_load: dict[str, None] = {}
    for column in flag_columns:
        owner = _owner_of(column, figures, flag_columns)
        if owner is None:
            draft.add("flag", column.source())
        elif owner not in loads:
            draft.ignore(column.name)
        elif _is_nearest_load_to_left(owner, column, loads):
            of_one_load[column.name] = None
        else:
            draft.add("flag", column.source())
    if of_one_load:
        draft.add("flag", Source(columns=tuple(of_one_load)))
    draft.put("note", *(column.source() for column in roles if roles[column] == "note"))


def _is_nearest_load_to_left(load: Column, flag: Column, loads: Sequence[Column]) -> bool:
    nearest = max(each.at for each in loads if each.at < flag.at or each is loads[0])
    return load.at == nearest and nearest < flag.at


def _owner_of(flag: Column, figures: Sequence[Column], flagging: Sequence[Column]) -> Column | None:
    """Find the column of figures whose own flag this is, by their headings or by their taking turns."""
    words = set(without(flag.heading, FLAG_WORDS).split())
    named = [column for column in figures if words and words <= set(plain_words(column.heading).split())]
    left = {column.at + 1: column for column in figures}
    if len(named) == 1 and len(figures) > 1:
        return named[0]
    take_turns = len(flagging) > 1 and sum(column.at in left for column in flagging) > 1
    return left.get(flag.at) if take_turns else None
