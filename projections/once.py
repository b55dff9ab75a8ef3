"""Working each figure out once."""

from collections.abc import Callable, Hashable
from functools import wraps
from typing import Any, TypeVar, cast

from ledger.errors import SettlementError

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
