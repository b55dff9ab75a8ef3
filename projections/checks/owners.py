"""The Transmission Owners, as far as a district's name tells which it is."""

# Each Transmission Owner's zones, by the starts of its usual names. Second-hand, so good only for a warning.
OWN_ZONES = {
    ("CENHUD", "CENTRALHUDSON", "CHGE"): "G",
    ("ORANGE", "ORU", "OANDR", "OR"): "G",
    ("RGE", "ROCHESTER"): "B",
    ("LIPA", "LONGISLANDPOWER", "PSEGLI"): "K",
    ("NIMO", "NMPC", "NGRID", "NATIONALGRID", "NIAGARAMOHAWK"): "ABCDEF",
    ("CONED", "CONSOLIDATEDEDISON", "CECONY"): "GHIJ",
    ("NYSEG", "NEWYORKSTATEELECTRIC"): "ABCDEFGHI",
}
SHORTEST_START = 5


def letters(name: str) -> str:
    return "".join(filter(str.isalnum, name))


def zones_of(district: str) -> str | None:
    name = letters(district)
    for starts, zones in OWN_ZONES.items():
        if any(
            name == start or (len(start) >= SHORTEST_START and name.startswith(start)) for start in starts
        ):
            return zones
    return None
