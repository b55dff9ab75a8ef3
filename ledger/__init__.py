"""The facts, the calendar and areas, tariff data, and the append-only store."""
