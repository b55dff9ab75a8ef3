"""What every page shares: its links, its tables and its forms."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Annotated, Any, NamedTuple

from fastapi import Depends, Request, Response
from fastapi.responses import HTMLResponse

from commands.web.api.delivery import query_of
from commands.web.forms.catalog import OPERATIONS
from commands.web.forms.operation import WebForm
from commands.web.links import API, address, is_month, key_words
from commands.web.pages.tables import Links, Table
from commands.web.pages.templating import TABS, TEMPLATES
from commands.web.pages.wording import is_left_out, on_form
from commands.web.parameters import Viewed
from commands.web.refusals import Refusal, refusal_of
from commands.web.views.view import View
from commands.writers.report import Report
from ledger.aggregates.proposal import WAITING
from ledger.catalog import kind_named
from ledger.errors import InputError, SettlementError
from ledger.kinds import Values
from ledger.messages import Message

# Marks an address whose as_of only keeps a table's pages together: the user has not asked for the past.
PAGING = "paging"


class EffectShown(NamedTuple):
    table: Table
    summed: str
    changes: Sequence[str]


@dataclass
class Page:
    request: Request
    view: View | None
    is_form: bool = False  # a form is always about the last batch

    @property
    def is_past(self) -> bool:
        return self.view is not None and self.view.batch < self.view.last_batch

    @property
    def as_of(self) -> int | None:
        """The batch that links carry. There is none, unless the user has asked for the past."""
        if self.view and self.is_past and PAGING not in self.request.query_params:
            return self.view.batch
        return None

    @property
    def writes(self) -> bool:
        return bool(self.request.app.state.writes and self.request.state.viewer)

    @property
    def proof(self) -> str:
        return str(self.request.app.state.gate.proof(self.request))

    def may(self, operation: str) -> bool:
        return self.writes and OPERATIONS[operation].allows(self.request.state.viewer)

    def form(self, operation: str, /, **given: object) -> str:
        return address(f"/do/{operation}", **given)

    def sections(self) -> dict[str, tuple[str, int]]:
        """Give each section's address, and how many things wait there."""
        sections = {
            "Months": (self.link("/"), 0),
            "Participants": (self.link("/participants"), 0),
            "Invoices": (self.link("/invoices"), 0),
            "Disputes": (self.link("/disputes"), 0),
        }
        if self.view and self.view.whole:
            states = [row["state"] for row in self.view.keeping.proposals()]
            if states:
                sections["Proposals"] = (self.link("/proposals"), states.count(WAITING))
        sections["Facts"] = (self.link("/facts"), 0)
        sections["Log"] = (self.link("/log"), 0)
        if self.may("import"):
            sections["Add files"] = (self.form("import"), 0)
        return sections

    def link(self, path: str, /, **query: object) -> str:
        """Make another page's address, which follows the ledger unless the user has asked for the past."""
        return address(path, **{"as_of": self.as_of, **query})

    def file(self, source: str, /, **query: object) -> str:
        """Make a download's address. It names this page's batch, so the file holds what the page shows."""
        batch = self.view.batch if self.view else None
        return address(API + source, as_of=batch, **query)

    def here(self, **changes: object) -> str:
        """Give this page's address, with some parameters changed."""
        query = {**query_of(self.request), "as_of": self.as_of, PAGING: None, **changes}
        return address(self.request.scope["path"], **query)

    def kept(self, *besides: str) -> list[tuple[str, str]]:
        """Give the parameters that a form on this page must pass on.

        It starts each table from its first page.
        """
        kept = []
        for name, value in self.request.query_params.multi_items():
            if name not in (*besides, "as_of", PAGING) and not name.endswith("page"):
                kept.append((name, value))
        if self.as_of and "as_of" not in besides:
            kept.append(("as_of", str(self.as_of)))
        return kept

    def explanation(self, line: dict[str, Any], **query: object) -> str:
        key = {name: line.get(name) for name in ("participant", "charge", "location", "ref")}
        return self.link(f"/explanations/{line['month']}", **key | query)

    def participant(self, row: dict[str, Any]) -> str:
        return self.link("/participant", participant=row["participant"])

    def history(self, kind: str, key: Values) -> str:
        return self.link(f"/history/{kind}", key=key_words(kind_named(kind), key))

    def batch(self, number: int) -> str:
        return self.link("/log", batch=number)

    def downloads(self, source: str, /, **query: object) -> dict[str, str]:
        return {
            "CSV": self.file(source, **query, format="csv"),
            "XLSX": self.file(source, **query, format="xlsx"),
        }

    def table(
        self,
        report: Report,
        downloads: dict[str, str],
        links: Links | None = None,
        *,
        hidden: Collection[str] = (),
        minor: Collection[str] = (),
        paging: str | None = "page",
        under: str | None = None,
        labels: Mapping[str, str] | None = None,
    ) -> Table:
        """Lay a report out. `paging` names the parameter that holds this table's page number."""
        notes = [note for note in report.notes if not is_left_out(note)]
        return Table(
            report=replace(report, notes=notes),
            downloads=downloads,
            links=links or {},
            hidden=hidden,
            minor=minor,
            under=under,
            labels=labels or {},
            page=self._page_number(paging),
            page_link=partial(self._page_link, str(paging)),
        )

    def _page_number(self, paging: str | None) -> int | None:
        if not paging:
            return None
        asked = self.request.query_params.get(paging, "")
        if asked.isascii() and asked.isdigit() and len(asked) < 10:
            return max(1, int(asked))
        return 1

    def _page_link(self, paging: str, number: int) -> str:
        """Give the address of a table's page, at this batch, so that no row is skipped or seen twice."""
        changes = {paging: number if number > 1 else None}
        if self.view and not self.is_form and not self.as_of:
            changes |= {"as_of": self.view.batch, PAGING: 1}
        return self.here(**changes)

    def effect(self, report: Report, downloads: dict[str, str]) -> EffectShown:
        table = self.table(replace(report, notes=()), downloads, paging="effect_page")
        return EffectShown(table, report.notes[0], report.notes[1:])

    def unless_missing(self, make: Callable[[], Any]) -> Any:
        """Give one part of a page, or the reason why it cannot be worked out yet."""
        try:
            return make()
        except (SettlementError, InputError) as error:
            return refusal_of(error, whole=bool(self.view and self.view.whole)).detail

    def render(self, template: str, title: str, status: int = 200, **values: object) -> Response:
        shared = {"page": self, "view": self.view, "viewer": self.request.state.viewer, "title": title}
        defaults = {"section": None, "month": None, "tab": None}
        form = values.get("operation")
        with on_form(form if isinstance(form, WebForm) else None):
            html = TEMPLATES.get_template(f"{template}.html").render(defaults | shared | values)
        return HTMLResponse(html, status)


def _started(request: Request) -> None:
    if request.app.state.writes and not request.app.state.report_cache.store.database.exists():
        raise Refusal(303, Message("redirect", ""), {"Location": "/do/import"})


def _this_page(request: Request, _: Annotated[None, Depends(_started)], view: Viewed) -> Page:
    """Make the page, once its address is tidy.

    Blanks are left out. A date or a time becomes its batch, so that a copied address keeps its figures.
    """
    asked = query_of(request)
    tidy = {name: list(filter(None, values)) for name, values in asked.items()}
    if tidy.get("as_of"):
        tidy["as_of"] = [str(view.batch)]
    if tidy != asked:
        given = {name: values for name, values in tidy.items() if values}
        location = address(request.scope["path"], **given)
        raise Refusal(303, Message("redirect", ""), {"Location": location})
    return Page(request, view)


ThisPage = Annotated[Page, Depends(_this_page)]


def in_month(month: str, tab: str) -> dict[str, Any]:
    return {"section": "Months", "month": month, "tab": tab}


def choices(report: Report) -> dict[str, list[str]]:
    """Give the filters' choices: only what the report holds, so that they name nobody whom it does not."""
    found = {}
    for index, name in enumerate(report.columns):
        if name in ("participant", "charge"):
            found[name] = sorted({str(row[index]) for row in report.rows})
    return found


def error_page(request: Request, title: str, refusal: Refusal) -> Response:
    posted = request.method == "POST" or request.scope["path"].startswith(("/do/", "/work/"))
    view = request.state.view if refusal.status < 500 else None
    page = Page(request, view, is_form=posted)
    start, _, month = request.scope["path"].removeprefix("/").partition("/")
    # A month that cannot be settled yet keeps its tabs, since its other pages may work.
    values = {}
    if start in TABS and is_month(month):
        values = in_month(month, start)
    response = page.render("error", title, refusal.status, detail=refusal.detail, **values)
    response.headers.update(refusal.headers)
    return response
