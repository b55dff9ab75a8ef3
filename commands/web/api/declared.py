"""The GET route of each report that declares one."""

import inspect
import re
from pkgutil import resolve_name
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Path, Query, Response

from commands.operations.catalog import every_operation
from commands.operations.declaring import Access, Operation, Parameter, Route
from commands.reports.common.ranges import months_named
from commands.web import parameters as params
from commands.web.api.delivery import Deliver, Delivery
from commands.web.api.reports import router as api
from commands.web.api.schemas import responses, row_of
from commands.web.ranges import MOST_MONTHS, Range
from commands.web.refusals import Refusal
from commands.web.views.view import View
from commands.writers.report import Report
from ledger.messages import Argument, Message

router = APIRouter(prefix=api.prefix, dependencies=api.dependencies)


def _add_route(operation: Operation, route: Route) -> None:
    fields = resolve_name(route.fields)
    taken = parameters_taken(operation, route)

    def get(view: View, deliver: Delivery, only: params.Filter = params.EVERY_ROW, **given: Any) -> Response:
        arguments = {}
        for name, value in given.items():
            if value not in (None, ""):
                arguments[taken[name].name] = value
        report = _answer(view, operation, arguments)
        if "by" in arguments:
            _refuse_filter_of_totals(report, only)
        return deliver(only(report))

    parameters = [_keyword("view", params.Viewed)]
    parameters += [_asked(name, each, route) for name, each in taken.items()]
    columns = {field.name for field in fields}
    if "participant" in columns and "participant" not in taken:
        row_filter = params.LineFilter if "charge" in columns else params.RowFilter
        parameters.append(_keyword("only", row_filter))
    parameters.append(_keyword("deliver", Deliver))
    get.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    router.add_api_route(
        route.path,
        get,
        name=f"get_{operation.name}",
        operation_id=f"get_{operation.name}",
        description=_description(operation, route),
        responses=responses(row_of(fields)),
    )


def parameters_taken(operation: Operation, route: Route) -> dict[str, Parameter]:
    """Give the parameters by their names in the address. No request may name a file of the server's."""
    in_path = re.findall(r"{(\w+)}", route.path)
    parameters = list(operation.parameters.values())
    taken = dict(zip(in_path, parameters, strict=False))
    for each in parameters[len(in_path) :]:
        if each.name not in route.without:
            taken[each.field] = each
    for each in taken.values():
        if each.shape in ("path", "reading"):
            raise TypeError(f"{route.path} cannot take {each.name}: name it in `without`, or declare a form")
    return taken


def _asked(name: str, parameter: Parameter, route: Route) -> inspect.Parameter:
    """Describe a parameter to FastAPI. Most values stay text, which the operation's own parsers then read."""
    wanted: Any = {"switch": bool, "number": int}.get(parameter.shape, str)
    if parameter.shape == "choice":
        wanted = Literal[parameter.choices]
    if parameter.is_list:
        wanted = list[str]
    help = parameter.about.help
    if f"{{{name}}}" in route.path:
        return _keyword(name, Annotated[wanted, Path(description=help.partition(" Default:")[0])])
    if parameter.is_required:
        return _keyword(name, Annotated[wanted, Query(description=help)])
    if parameter.default is False:
        return _keyword(name, Annotated[wanted, Query(description=help)], False)
    return _keyword(name, Annotated[wanted | None, Query(description=help)], None)


def _keyword(name: str, annotation: Any, default: Any = inspect.Parameter.empty) -> inspect.Parameter:
    return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=annotation)


def _description(operation: Operation, route: Route) -> str:
    summary = (operation.function.__doc__ or "").partition("\n")[0]
    if route.access is Access.WHOLE_LEDGER:
        return f"{summary} For whole-ledger tokens only."
    return f"{summary} {route.access.value}"


def _refuse_filter_of_totals(report: Report, only: params.Filter) -> None:
    """Refuse to pick rows by a column that totals leave blank, since no rows would read as no money."""
    for column, wanted in (("participant", only.participant), ("charge", only.charge)):
        if wanted and report.rows and not any(row[column] for row in report):
            cause = f"these totals name no {column} to pick rows by: leave out "
            raise Refusal(400, Message("conflicting_arguments", cause, Argument("by")))


def _answer(view: View, operation: Operation, given: dict[str, Any]) -> Report:
    """Answer a range month by month, so that each is kept, and its errors are worded for the viewer."""
    arguments = params.parsed(lambda: operation.parsed(given))
    if arguments.get("participant"):
        arguments["participant"] = view.participant(arguments["participant"])
    if operation.range is None:
        return view.subjects.declared(operation, arguments)
    name = operation.range.name
    months = params.parsed(lambda: months_named(arguments[name], MOST_MONTHS))
    over = Range(view, months, arguments.pop("partial", False))
    return over(lambda month: view.subjects.declared(operation, arguments | {name: month}))


for _operation in every_operation().values():
    if _operation.route:
        _add_route(_operation, _operation.route)
