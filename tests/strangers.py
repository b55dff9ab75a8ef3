"""Files that the reader has to ask about, or to make a recipe for."""

import re

CONFIRMING = "name,month,value\nconfirm_recipes,2021-01,yes"
TWO_PERSON = "name,month,value\napproval,2021-01,two_person"
INVOICE = "What for,Location,Amount\nspot_purchase,NYC,2200000.00\nspot_purchase,ROS,12.50\n"
# Nothing says whether the tag is in kW or in MW.
DOUBTFUL = "Month,Utility,Zone,ICAP Tag\n2021-07,Con Edison,J,120\n"


def unusual(month="Jul-21", kw=(120_000, 30_000)):
    """Give tags under headings that only their values explain."""
    return (
        "Wires co,Where,Delivery,Our book (kW)\n"
        f"Con Edison,Zone J,{month},{kw[0]}\n"
        f"Central Hudson,Zone G,{month},{kw[1]}\n"
    )


def saved(desk, text, name="book.csv"):
    path = desk.folder / name
    path.parent.mkdir(exist_ok=True)
    path.write_text(text, "utf-8")
    return path


def confirmation_in(text):
    """Give the words that confirm the recipe which a refusal names."""
    return "--answer", re.search(r"recipe-[0-9a-f]{8}=yes", text)[0]


def july_loads(desk):
    return {row["zone"]: row["load_mw"] for row in desk.rows("facts lse_load --month 2021-07")}
