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


def alphanumeric(name: str) -> str:
    return "".join(filter(str.isalnum, name))


def served_zones(district: str) -> str | None:
    """Give the zones of the Transmission Owner that a district is named for, if there is one."""
    name = alphanumeric(district)
    for starts, zones in OWN_ZONES.items():
        for start in starts:
            if name == start:
                return zones
            if len(start) >= SHORTEST_START and name.startswith(start):
                return zones
    return None
