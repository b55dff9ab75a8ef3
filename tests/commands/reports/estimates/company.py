"""An invented LSE with a hundredth of each area, and round figures for June 2021."""

import csv

import openpyxl

COMPANY = {
    "participant": "participant\nUS\nGEN",
    "setting": "name,month,value\nown,2020-05,US",
    "lse_load": """
        month,lse,district,zone,load_mw
        2021-05,US,CONED,J,4
        2021-05,US,CHGE,G,1
        2021-05,US,NGRID,A,5
    """,
    # UCAP requirements of 1,080, 405 and 288 MW.
    "requirement": """
        period,area,peak_load_mw,requirement_pct,derating_factor
        2021-summer,NYCA,1000,120,0.1
        2021-summer,G-J,500,90,0.1
        2021-summer,NYC,400,80,0.1
    """,
    # 5%, 20% and 25%: obligations of 11.34, 4.86 and 3.6 MW.
    "auction_result": """
        month,auction,area,price,excess_mw
        2021-06,spot,NYCA,4,54
        2021-06,spot,G-J,6,81
        2021-06,spot,NYC,10,72
    """,
}
DEAL = "id,month,seller,buyer,location,ucap_mw,resource,price\nB-1,2021-summer,GEN,US,NYC,2,UNIT,9.5"
RESULTS = "month,auction,area,price,excess_mw\n"


def fill(file, sheets):
    """Type each sheet's rows, given as CSV, under a workbook's own headings."""
    book = openpyxl.load_workbook(file)
    for name, text in sheets.items():
        headings = [cell.value for cell in book[name][1]]
        for row in csv.DictReader(text.splitlines()):
            book[name].append([row.pop(heading, None) for heading in headings])
            assert not row
    book.save(file)
    return file
