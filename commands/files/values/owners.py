"""The Transmission Owners, under the names that their districts go by."""

import re
import unicodedata

_NAMES = {
    "CHGE": "centralhudson centralhudsongaselectric cenhud ch chud",
    "CONED": "conedison consolidatededison consolidatededisonofnewyork consolidatededisonofny cecony",
    "LIPA": "longislandpowerauthority psegli pseglongisland lipapsegli",
    "NGRID": "nationalgrid natgrid niagaramohawk niagaramohawkpower nimo nmpc nationalgridniagaramohawk",
    "NYPA": "newyorkpowerauthority",
    "NYSEG": "newyorkstateelectricgas nyselectricgas",
    "ORU": "or orangerockland orangerocklandutilities",
    "RGE": "rochestergaselectric rochesterge",
}
_OWNERS = {name: owner for owner, names in _NAMES.items() for name in (owner.lower(), *names.split())}


def owner_named(text: str) -> str | None:
    words = re.findall("[a-z0-9]+", unicodedata.normalize("NFKC", text[:200]).lower())
    return _OWNERS.get(
        "".join(w for w in words if w not in ("and", "inc", "co", "corp", "company", "corporation"))
    )
