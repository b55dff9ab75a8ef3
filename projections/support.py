"""Working each figure out once, and reporting every missing input rather than the first."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from functools import wraps
from types import TracebackType
from typing import Any, TypeVar, cast

from ledger.errors import SettlementError

T = TypeVar("T")
K = TypeVar("K", bound=Hashable)
Method = TypeVar("Method", bound=Callable[..., Any])


def once(method: Method) -> Method:
    """Remember a method's answer, or its refusal, for as long as its object lives."""
    slot = f"_once_{method.__name__}"

    @wraps(method)
    def remembered(self: Any, *args: Hashable) -> Any:
        try:
            answer = self.__dict__[slot][args]
        except KeyError:
            try:
                answer = method(self, *args)
            except SettlementError as error:
                answer = SettlementError(*error.causes)
            self.__dict__.setdefault(slot, {})[args] = answer
        if type(answer) is SettlementError:
            raise SettlementError(*answer.causes) from None
        return answer

    return cast(Method, remembered)


class Gaps:
    """`with gaps:` notes a missing input and carries on; `check` then raises them all."""

    def __init__(self) -> None:
        self.causes: dict[str, None] = {}

    def __enter__(self) -> None:
        pass

    def __exit__(self, _: object, error: BaseException | None, __: TracebackType | None) -> bool:
        if isinstance(error, SettlementError):
            self.add(*error.causes)
        return isinstance(error, SettlementError)

    def add(self, *causes: str) -> None:
        self.causes.update(dict.fromkeys(causes))

    def check(self) -> None:
        if self.causes:
            raise SettlementError(*sorted(self.causes))


def grouped(items: Iterable[T], key: Callable[[T], K]) -> dict[K, list[T]]:
    groups: dict[K, list[T]] = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return dict(groups)
