"""What a command is, and the two ways to write one by hand."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from commands.operations.declaring import LAST, Operation, Task, operation_of

Function = TypeVar("Function", bound=Callable[..., None])


@dataclass(frozen=True)
class Command:
    """A command, which takes its operations' parameters and then its function's own.

    The function gets the first as a `Call`. Any of its parameters whose type is a dataclass stands for that
    dataclass's options, and any that has the name of a declared one takes its place.
    """

    words: str
    function: Callable[..., None]
    help: str
    task: Task
    rank: int
    examples: Sequence[str]
    operations: Sequence[Operation] = ()
    without: Sequence[str] = ()  # declared parameters that it does not take
    has_trees: bool = True  # whether a Tree among its function's parameters gives it options

    @classmethod
    def of(
        cls,
        operations: Sequence[Operation],
        function: Callable[..., None],
        *,
        help: str | None = None,
        without: Sequence[str] = (),
        has_trees: bool = True,
    ) -> "Command":
        """Make a command that has the words, task and examples of its first operation."""
        first = operations[0]
        return cls(
            words=first.words,
            function=function,
            help=help or first.function.__doc__ or "",
            task=first.task,
            rank=first.rank,
            examples=first.examples,
            operations=operations,
            without=without,
            has_trees=has_trees,
        )


@dataclass(frozen=True)
class Call:
    """A command's operations, and what was typed for their parameters."""

    operations: Sequence[Operation]
    arguments: dict[str, Any]

    def on(self, owner: object, operation: Operation | None = None, **more: Any) -> Any:
        """Do an operation, by default the first, on a Ledger or a View. It gets the arguments that it has."""
        operation = operation or self.operations[0]
        given = self.arguments | more
        taken = {name: given[name] for name in operation.parameters if name in given}
        return operation.run(owner, taken)


BY_HAND: dict[str, Command] = {}


def command(
    words: str, task: Task, *, examples: Sequence[str], rank: int = LAST
) -> Callable[[Function], Function]:
    """Register a command that is no operation, like serve."""

    def register(function: Function) -> Function:
        BY_HAND[words] = Command(words, function, function.__doc__ or "", task, rank=rank, examples=examples)
        return function

    return register


def command_for(*methods: Callable[..., Any], without: Sequence[str] = ()) -> Callable[[Function], Function]:
    """Register the command of some operations, in place of the regular one. A docstring replaces theirs."""

    def register(function: Function) -> Function:
        operations = [operation_of(method) for method in methods]
        made = Command.of(operations, function, help=function.__doc__, without=without)
        BY_HAND[made.words] = made
        return function

    return register
