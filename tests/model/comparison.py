"""The same facts, settled by the model and by the product."""

from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from tempfile import TemporaryDirectory

from icap_ledger import Ledger, SettlementError
from tests.model.book import Book, write_tables
from tests.model.figures import Unsettled
from tests.model.statement import Key, statement


@dataclass
class Outcome:
    """Each side is the month's lines, or the text of its refusal."""

    month: str
    model: dict | str
    product: dict | str

    @property
    def settled(self):
        return isinstance(self.model, dict), isinstance(self.product, dict)

    @property
    def difference(self):
        match self.settled:
            case True, True:
                pairs = {k: (self.model.get(k, 0), self.product.get(k, 0)) for k in self.model | self.product}
                return "; ".join(
                    f"{key}: model {float(model):.2f}, product {float(product):.2f}"
                    for key, (model, product) in pairs.items()
                    if model != product
                )
            case True, False:
                return f"only the product refuses: {self.product}"
            case False, True:
                return f"only the model refuses: {self.model}"
        return ""


def by_model(book, month):
    try:
        return statement(book, month)
    except Unsettled as refusal:
        return str(refusal)


def lines_of(report):
    return {Key(*(row[column] or "" for column in Key._fields)): Fraction(row["amount"]) for row in report}


def by_product(view, month):
    try:
        return lines_of(view.statement(month))
    except SettlementError as refusal:
        return str(refusal)


def compare(tables, months):
    with TemporaryDirectory() as folder, Ledger(Path(folder, "ledger.db")) as ledger:
        write_tables(Path(folder, "facts"), tables)
        ledger.import_files(Path(folder, "facts"))
        book, view = Book(tables), ledger.view()
        return [Outcome(month, by_model(book, month), by_product(view, month)) for month in months]
