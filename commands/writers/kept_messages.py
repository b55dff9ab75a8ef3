"""Storing messages.

The stored text has the command line's wording, which every release can show. Beside it, under the key
MESSAGES, go the parts of those texts that have remedies, so that each door can still word them.
"""

from collections.abc import Iterable, Mapping
from typing import Any

from commands.writers.shell import for_a_shell
from ledger.messages import Add, Argument, Call, Give, Message, Using, remedies_in

MESSAGES = "messages"
_BY_VERB = {cls.verb: cls for cls in (Using, Give, Add)}


def kept_text(text: str) -> str:
    """Give the text to store. JSON cannot hold the bytes of a file's name that are no Unicode."""
    return _encodable(for_a_shell(text))


def kept_parts(texts: Iterable[object]) -> dict[str, Any]:
    """Give what to store beside these texts. It is empty unless one has a remedy."""
    messages = [text for text in texts if isinstance(text, Message) and remedies_in(text)]
    parts = {kept_text(message): _as_data(message) for message in messages}
    return {MESSAGES: parts} if parts else {}


def revived(text: str, stored: Mapping[str, Any]) -> str:
    """Give a stored text its remedies again. One that was stored without them stays as it was written."""
    return _from_data(stored.get(MESSAGES, {}).get(text, text))


def _as_data(text: str) -> Any:
    if isinstance(text, Argument):
        return {"argument": text.name}
    if isinstance(text, Using):
        return {"verb": text.verb, "values": _as_json(text.values)}
    if isinstance(text, Call):
        positional = _as_json(text.positional)
        return {"operation": text.operation, "positional": positional, "values": _as_json(text.values)}
    if isinstance(text, Message):
        return {"code": text.code, "parts": list(map(_as_data, text.parts))}
    return _encodable(text)


def _from_data(data: Any) -> str:
    if isinstance(data, str):
        return data
    if "argument" in data:
        return Argument(data["argument"])
    if "verb" in data:
        return _BY_VERB[data["verb"]](**_from_json(data["values"]))
    if "operation" in data:
        return Call(data["operation"], *_from_json(data["positional"]), **_from_json(data["values"]))
    return Message(data["code"], *map(_from_data, data["parts"]))


def _as_json(value: Any) -> Any:
    """Spell a remedy's values for JSON. A mapping goes as pairs, since the store may sort its keys."""
    if isinstance(value, Mapping):
        return {"pairs": _as_json(list(value.items()))}
    if isinstance(value, list | tuple):
        return list(map(_as_json, value))
    if isinstance(value, str):
        return _encodable(value)
    return None if value is ... else value


def _from_json(value: Any) -> Any:
    if isinstance(value, dict):
        return dict(_from_json(value["pairs"]))
    if isinstance(value, list):
        return list(map(_from_json, value))
    return ... if value is None else value


def _encodable(text: str) -> str:
    return text.encode(errors="replace").decode()
