"""The Transmission Owners, under the names that their districts go by."""

import re
import unicodedata
from typing import NamedTuple


class Owner(NamedTuple):
    names: str  # whole, without spaces or punctuation
    pattern: str  # inside a longer text
    zones: str


OWNERS = {
    "CHGE": Owner(
        "centralhudson centralhudsongaselectric cenhud ch chud",
        r"cen\w*\.? ?hud\w*|chg ?&? ?e|chud",
        "EG",
    ),
    "CONED": Owner(
        "conedison consolidatededison consolidatededisonofnewyork consolidatededisonofny cecony",
        r"con[-. ]{0,2}ed\w*|consolidated ed\w*|cecony",
        "HIJ",
    ),
    "LIPA": Owner(
        "longislandpowerauthority psegli pseglongisland lipapsegli",
        r"lipa|pse&?g[- ]?(?:li|long island)?|long island power",
        "K",
    ),
    "NGRID": Owner(
        "nationalgrid natgrid niagaramohawk niagaramohawkpower nimo nmpc nationalgridniagaramohawk",
        r"nat[\w']*\.? ?grid|n\.? ?grid|nimo|nmpc|niagara mo\w*",
        "ABCDEF",
    ),
    "NYPA": Owner("newyorkpowerauthority", "nypa|new york power authority", "ABCDEFGHIJK"),
    "NYSEG": Owner(
        "newyorkstateelectricgas nyselectricgas",
        r"nyse&?g|(?:new york|ny) state e\w*|nys elec\w*",
        "ABCDEFGHI",
    ),
    "ORU": Owner(
        "or orangerockland orangerocklandutilities",
        r"o ?& ?r|oru|o ?and ?r|orange ?(?:&|and)? ?rock\w*",
        "G",
    ),
    "RGE": Owner(
        "rochestergaselectric rochesterge",
        r"rg ?&? ?e|rochester g\w*(?: ?(?:&|and) ?e\w*)?",
        "B",
    ),
}
# A retailer's customers in these zones have one utility, and those of these utilities one zone.
UTILITY_OF_ZONE = {"I": "CONED", "J": "CONED", "K": "LIPA"}
ZONE_OF_UTILITY = {"CHGE": "G", "LIPA": "K", "ORU": "G", "RGE": "B"}

_FILLER_WORDS = ("and", "inc", "co", "corp", "company", "corporation")
_BY_NAME = {name: id_ for id_, owner in OWNERS.items() for name in (id_.lower(), *owner.names.split())}


def owner_named(text: str) -> str | None:
    """Find the owner whose name a text is, with nothing else in it."""
    words = re.findall("[a-z0-9]+", unicodedata.normalize("NFKC", text[:200]).lower())
    name = "".join(word for word in words if word not in _FILLER_WORDS)
    return _BY_NAME.get(name)
