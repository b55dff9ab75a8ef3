"""Figures that NYISO and FERC have published. No calculation reads them until they are recorded as facts."""
