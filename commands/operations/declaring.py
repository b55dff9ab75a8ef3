"""What a declaration says: `@operation` on a method, and `About` in the type of each of its parameters."""

import inspect
import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from enum import Enum
from functools import cached_property, wraps
from types import NoneType, UnionType
from typing import Any, Literal, NamedTuple, TypeVar, Union, cast, get_args, get_origin

from commands.readers.options import ReadOptions
from ledger.errors import UsageError
from ledger.messages import Argument, Message

Method = TypeVar("Method", bound=Callable[..., Any])
Shape = Literal["switch", "choice", "number", "date", "text", "path", "reading"]

LAST = 99
# What --help says of each word that leads several commands.
GROUPS: dict[str, str] = {}


class Task(Enum):
    """The headings of --help, in order."""

    START = "Start"
    COMPANY = "Check your company's bill"
    FACTS = "Keep the facts"
    MONTH = "See a month"
    CLOSE = "Close and bill a market"
    DECIDE = "Decide"
    AUDIT = "Audit"
    MARKET = "Study the market"
    UPKEEP = "Run a ledger"


class About(NamedTuple):
    """What the doors need to know of a parameter. In `help`, a `name` stands for another parameter."""

    help: str
    metavar: str = ""
    parse: Callable[[Any, str], Any] | None = None  # takes the value and the parameter's name
    flag: str = ""  # where it is not made of the name, or where Python takes it by position
    label: str = ""  # on a form; by default made of the name
    hint: str | None = None  # under the label; by default the help
    field: str = ""  # its name on the web, where that is not the flag's
    place: Literal["main", "more", "link", "api"] = "main"
    example: str = ""
    is_optional: bool = False  # of *values, or of a form's reason, which have no default to say so
    is_range: bool = False  # it names months, each of which is worked out on its own
    needs_one_month: bool = False  # it does not go with a range of several

    def __repr__(self) -> str:
        """Show only the help, so that `help()` gives a signature that can be read."""
        return repr(self.help)


class Access(Enum):
    """Who may ask a route. A whole-ledger token always may, and gets everything."""

    WHOLE_LEDGER = "A participant's token is refused."
    OWN_ROWS = "A participant's token gets its own rows, in the columns that tell only of it."
    EVERY_ROW = "A participant's token gets every row, but no note or warning."


class Route(NamedTuple):
    """A report's GET route. The names in braces stand for its first parameters, in order."""

    path: str
    fields: str  # where its columns are defined, like "commands.reports.statements.rebates:FIELDS"
    access: Access = Access.WHOLE_LEDGER
    without: Sequence[str] = ()  # parameters that would give other columns
    today: str = ""  # a parameter whose default is today, which a report that is kept cannot know
    narrowed: bool = False  # worked out for a token's participants alone, or an error would tell of others


class Form(NamedTuple):
    """A page with a form, and a POST route: for a write, or for a report that is given files."""

    title: str  # may name fields in braces
    verb: str  # on the button
    about: str = ""  # by default the docstring
    path: str = ""  # by default the command's words
    role: Literal["preparer", "approver"] = "preparer"  # the least that may write
    starts: bool = False  # whether it can start a ledger
    reason: About | None = None  # where the reason is more than an optional remark
    first: Sequence[str] = ()  # the fields that lead the form
    without: Sequence[str] = ()


class Parameter(NamedTuple):
    """A parameter, as read from its signature."""

    name: str
    about: About
    shape: Shape
    choices: tuple[str, ...]
    default: Any
    is_required: bool
    is_list: bool
    is_positional: bool  # on the command line

    @property
    def flag(self) -> str:
        return self.about.flag or f"--{self.name.replace('_', '-')}"

    @property
    def field(self) -> str:
        return self.about.field or self.flag.removeprefix("--").replace("-", "_")

    @property
    def label(self) -> str:
        return self.about.label or self.name.replace("_", " ").capitalize()

    def parsed(self, given: Any) -> Any:
        """Check a value, and give its clean spelling. One text is a list of one, and not of its letters."""
        value = given
        if self.is_list and given is not None:
            value = [given] if isinstance(given, str) else list(given)
        if self.shape == "choice":
            value = list(map(self._chosen, value)) if self.is_list else self._chosen(value)
        if self.about.parse:
            value = self.about.parse(value, self.name)
        return value

    def _chosen(self, given: object) -> str | None:
        if not given and self.default is None:
            return None
        for choice in self.choices:
            if choice.casefold() == str(given).casefold():
                return choice
        cause = f" '{given}': expected one of {', '.join(self.choices)}"
        raise UsageError(Message("bad_argument", Argument(self.name), cause))


def about_in(annotation: Any) -> About | None:
    for part in getattr(annotation, "__metadata__", ()):
        if isinstance(part, About):
            return part
    return None


def described(given: inspect.Parameter) -> Parameter:
    """Read a parameter whose type is like `Annotated[str, About(...)]`."""
    about = about_in(given.annotation)
    if about is None:
        raise TypeError(f"the type of {given.name} must be like Annotated[str, About(...)]")
    types = _alternatives(get_args(given.annotation)[0])
    is_variadic = given.kind is given.VAR_POSITIONAL
    is_required = given.default is given.empty and not about.is_optional
    return Parameter(
        name=given.name,
        about=about,
        shape=_shape_of(types),
        choices=tuple(choice for each in types if get_origin(each) is Literal for choice in get_args(each)),
        default=given.default,
        is_required=is_required,
        is_list=is_variadic or all(get_origin(each) is Sequence for each in types),
        is_positional=given.kind is not given.KEYWORD_ONLY and not about.flag,
    )


def _alternatives(annotation: Any) -> list[Any]:
    if get_origin(annotation) in (Union, UnionType):
        return [each for each in get_args(annotation) if each is not NoneType]
    return [annotation]


def _holds_a_path(annotation: Any) -> bool:
    """Look for a path in any spelling, since the web would serve one that was taken for text."""
    named = get_origin(annotation) or annotation
    if isinstance(named, type) and issubclass(named, os.PathLike):
        return True
    return any(map(_holds_a_path, get_args(annotation)))


def _shape_of(types: list[Any]) -> Shape:
    origins = [get_origin(each) for each in types]
    if any(map(_holds_a_path, types)):
        return "path"
    if origins == [Sequence]:
        return _shape_of(_alternatives(get_args(types[0])[0]))
    if origins == [Literal]:
        return "choice"
    if date in types:
        return "date"
    shapes: dict[tuple[Any, ...], Shape] = {(bool,): "switch", (int,): "number", (ReadOptions,): "reading"}
    return shapes.get(tuple(types), "text")


@dataclass(eq=False)
class Operation:
    """A declared method. Its signature is read only when a door first needs it."""

    function: Callable[..., Any]
    command: str
    task: Task
    examples: Sequence[str]
    rank: int
    route: Route | None
    form: Form | None

    @property
    def name(self) -> str:
        return self.function.__name__

    @property
    def words(self) -> str:
        """The command without its flags."""
        return self.command.partition(" --")[0]

    @cached_property
    def signature(self) -> inspect.Signature:
        return inspect.signature(self.function)

    @cached_property
    def parameters(self) -> dict[str, Parameter]:
        _, *given = self.signature.parameters.values()
        return {each.name: described(each) for each in given if each.kind is not each.VAR_KEYWORD}

    @property
    def is_write(self) -> bool:
        return "write" in self.signature.parameters

    @property
    def reads_files(self) -> bool:
        return "options" in self.parameters

    @property
    def range(self) -> Parameter | None:
        """The parameter that names several months, if there is one."""
        return next((each for each in self.parameters.values() if each.about.is_range), None)

    def parsed(self, arguments: Mapping[str, Any]) -> dict[str, Any]:
        """Check the arguments and give their clean values. It never opens the ledger."""
        clean = dict(arguments)
        for name, parameter in self.parameters.items():
            if name in clean and clean[name] is not parameter.default:
                clean[name] = parameter.parsed(clean[name])
        if self.range:
            from commands.reports.common.ranges import months_named

            of_one_month = [name for name, each in self.parameters.items() if each.about.needs_one_month]
            months = months_named(clean[self.range.name])
            months.refuse_over_several(**{name: clean.get(name) for name in of_one_month})
        return clean

    def run(self, owner: Any, arguments: Mapping[str, Any]) -> Any:
        """Do it on a Ledger or a View. Every door comes through here."""
        call = self.signature.bind_partial(owner)
        call.arguments.update(self.parsed(arguments))
        call.apply_defaults()
        return owner._finished(self, self.function(*call.args, **call.kwargs))


def operation(
    command: str,
    task: Task,
    *,
    examples: Sequence[str] = (),
    rank: int = LAST,
    route: Route | None = None,
    form: Form | None = None,
) -> Callable[[Method], Method]:
    """Declare a method of Ledger or View as an operation. With no route and no form, the web lacks it.

    `command` is what is typed to do it, and a lower `rank` puts it earlier under its task.
    """

    def declare(function: Method) -> Method:
        declared = Operation(function, command, task, examples, rank=rank, route=route, form=form)

        @wraps(function)
        def method(*args: Any, **kwargs: Any) -> Any:
            arguments = declared.signature.bind(*args, **kwargs).arguments
            return declared.run(arguments.pop("self"), arguments)

        method.operation = declared  # type: ignore[attr-defined]
        return cast(Method, method)

    return declare


def operation_of(method: Callable[..., Any]) -> Operation:
    """Give the declaration of a method, like `View.rebates`."""
    return cast(Operation, vars(method)["operation"])
