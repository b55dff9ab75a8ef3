"""NYISO's files of zonal energy prices (LBMPs), for the net revenue model."""
