"""The unit of each column of figures, where a title, a name or a note has a say in it."""

import re
from collections.abc import Collection, Mapping, Sequence

from commands.files.grids.grid import Cell
from commands.files.remarks import Remarks, Unreadable, quoted
from commands.files.tables.captions import Caption, Clue
from commands.files.tables.headings import FIGURES, Header
from commands.files.tables.vocabulary import MAPPED, unit_named
from commands.files.values.numbers import SCALES, figure_in
from commands.files.values.spelling import UNSTATED
from commands.files.values.units import MEASURES
from ledger.facts.load import LseLoad

_SHOWN = {"kw": "kW", "mw": "MW", "gw": "GW", "usdkwmonth": "$/kW-month", "usdmwmonth": "$/MW-month"}
_CREDITS = re.compile(r"(?i)\b(?:credits|refunds|credit (?:memo|note)s?)\b")
_CHANGES = re.compile(
    r"(?i)(?:.* - )?(?:(?:net|monthly|tag|load) ){0,2}(?:changes?|deltas?|variances?|differences?)\b(?! log)"
)
_BOTH_WAYS = re.compile(r"(?i)\b(?:charges?|debits?|negative|parenthes[ei]s|brackets|minus)\b|\(credits\)")
_REVERSED = re.compile(
    r"(?i)\bpositive\b[^.;,]{0,40}\b(?:credits?|receives?"
    r"|(?:paid|due|owed) to (?:you|us|the (?:customer|participant)))"
    r"|\bcredits? (?:(?:is|are|shown|as|=) ){0,3}positive"
    r"|\bnegative\b[^.;,]{0,25}\b(?:charges?|debits?|owe|pays)\b"
    r"|\b(?:negative|parenthes[ei]s|brackets)\b[^.;,]{0,30}"
    r"\b(?:due|owed|payable|paid) to (?:the )?(?:ny)?iso\b"
    r"|\bpositive\b[^.;,]{0,30}\b(?:due|owed|payable|paid) (?:from|by) (?:the )?(?:ny)?iso\b"
    r"|\b(?:parenthes[ei]s|brackets)\b (?:are|is|=|show|mean|indicate|denote) (?:charges?|debits?)\b"
)


def caption_unit(caption: Caption, unit: str, subject: str, *, scalable: bool = True) -> Clue | None:
    """The unit that a caption gives to figures that name none. Raises Unreadable if it cannot be used."""
    said = caption.units(MEASURES[unit]) + (caption.units("scale") if scalable else [])
    for clue in said:
        if clue.value not in SCALES[unit]:
            raise Unreadable(
                f"{clue.source} names a unit or scale ({clue.value}) that cannot be converted; "
                f"give {subject} in {unit}"
            )
    if len(said) > 1:
        raise Unreadable(f"{said[0].source} leaves the unit of {subject} in doubt; say it in the heading")
    return said[0] if said else None


def units_of(
    name: str, header: Header, caption: Caption, beside: Collection[str], remarks: Remarks
) -> dict[str, str]:
    """By column. `beside` are those whose every cell has been given a unit."""
    kind, units = header.kind, {match.column: match.unit for match in header.matches.values()}
    own = {at: unit_named(header.headings[at], kind.column(m.column)) for at, m in header.matches.items()}
    has_money = any(kind.column(column).form.unit == "$" for column in units)
    for at, match in header.matches.items():
        form, heading = kind.column(match.column).form, header.headings[at]
        subject = "the figures" if heading == FIGURES else f"column {quoted(heading)}"
        measure, why, verb = MEASURES.get(form.unit), "", "are" if heading == FIGURES else "is"
        if measure is None or header.is_ours:
            pass
        elif match.column in beside:
            remarks.warn(name, f"{subject} {verb} read in the unit that stands beside each figure")
            continue
        elif own[at] not in ("", "usd"):
            if match.rank != MAPPED:
                check_agreement(name, caption, measure, heading, own[at], own.values(), remarks)
                if not has_money:
                    caption_unit(_only_scales(caption), form.unit, subject)
        elif clue := caption_unit(caption, form.unit, subject, scalable=measure == "money" or not has_money):
            if match.rank == MAPPED and SCALES[form.unit].get(match.unit) and match.unit != clue.value:
                raise Unreadable(
                    f"{clue.source} says {_SHOWN[clue.value]}, but --map says {_SHOWN[match.unit]}"
                )
            units[match.column], why = clue.value, f", as {clue.source} says {_SHOWN[clue.value]}"
        elif heading == FIGURES and match.rank != MAPPED and measure == "power" and match.unit != UNSTATED:
            remarks.warn(name, f"the figures name no unit, and are read as {form.unit}")
        if SCALES[form.unit].get(units[match.column]):
            remarks.warn(name, f"{subject} {verb} converted to {match.column} ({form.name}){why}")
    return units


def _only_scales(caption: Caption) -> Caption:
    return Caption(titles=[f"in {clue.value}" for clue in caption.units("scale") if clue.source.is_firm])


def check_agreement(
    name: str,
    caption: Caption,
    measure: str,
    heading: str,
    unit: str,
    others: Collection[str],
    remarks: Remarks,
) -> None:
    said = [clue for clue in caption.units(measure) if "convert" not in clue.source.text.lower()]
    if len(said) == 1 and said[0].value not in others and (said[0].value in _SHOWN or measure == "price"):
        [(other, source)] = said
        cause = (
            f"{source} says {_SHOWN.get(other, other)}, but the heading {quoted(heading)} says {_SHOWN[unit]}"
        )
        if source.is_firm:
            raise Unreadable(f"{cause}; mend the one that is wrong")
        remarks.warn(name, f"{cause}, and the heading is followed")


def check_whole_loads(header: Header, caption: Caption) -> None:
    """A sheet of changes has the very shape of a sheet of loads."""
    for source in caption.sources if header.kind is LseLoad.kind and not header.is_ours else ():
        if source.place in ("the title", "the sheet's name") and _CHANGES.match(source.text):
            raise Unreadable(f"{source} speaks of changes, but lse_load is each month's whole load; mend one")


def check_sign(header: Header, caption: Caption, cells: Mapping[str, Sequence[Cell]]) -> None:
    """A positive amount is one that the participant pays, whatever a table is called."""
    if "amount" not in cells or header.is_ours or any(m.part == "credit" for m in header.matches.values()):
        return
    for source in caption.sources:
        only_credits = source.place in ("the title", "the sheet's name") and _CREDITS.search(source.text)
        if _REVERSED.search(source.text) or (
            only_credits
            and not _BOTH_WAYS.search(source.text)
            and all((figure_in(cell) or 0) >= 0 for cell in set(cells["amount"]))
        ):
            raise Unreadable(
                f"{source} shows credits as positive, but a positive amount is one that the participant "
                "pays; write credits with a minus, or under the heading Credit"
            )
