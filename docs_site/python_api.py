"""The reference for Python, from the signatures and docstrings of what `icap_ledger` exports."""

import dataclasses
import inspect
import types
import typing
from collections.abc import Callable, Iterator
from typing import Annotated, Any, Literal

import icap_ledger
from docs_site.markdown import code, code_block, document, prose, table

OUR_PACKAGES = ("icap_ledger", "commands", "projections", "ledger")
FIRST = ("Ledger", "View", "Report", "ReadOptions")
LINE_WIDTH = 80


def reference() -> str:
    """Describe every public name, the main classes first."""
    blocks = []
    for name in dict.fromkeys([*FIRST, *icap_ledger.__all__]):
        exported = getattr(icap_ledger, name)
        blocks.append(f"## {code(name)}")
        if inspect.isclass(exported):
            blocks.extend(_class(exported))
        else:
            blocks += [code_block("python", signature(name, exported)), _docstring(exported)]
    return document(blocks)


def _class(cls: type) -> Iterator[str]:
    yield _docstring(cls)
    bases = [base.__name__ for base in cls.__bases__ if base.__name__ in icap_ledger.__all__]
    for base in bases:
        yield f"It is a subclass of {code(base)}."
    if dataclasses.is_dataclass(cls):
        fields = [field for field in dataclasses.fields(cls) if field.repr]
        yield table(("Field", "Type"), [(code(each.name), code(type_name(each.type))) for each in fields])
    elif cls is icap_ledger.Ledger:  # the library makes the objects of the other classes
        yield code_block("python", signature(cls.__name__, cls))
    for name, member in _members(cls):
        yield f"### {code(f'{cls.__name__}.{name}')}"
        if inspect.isfunction(member):
            yield code_block("python", signature(name, member, is_method=True))
        else:
            result = inspect.signature(member.fget).return_annotation
            yield code_block("python", f"{name}: {type_name(result)}")
        yield _docstring(member)


def _members(cls: type) -> Iterator[tuple[str, Any]]:
    """Yield the public methods and properties, inherited ones too, but for those that a library declares."""
    foreign = [base for base in cls.__mro__ if base.__module__.partition(".")[0] not in OUR_PACKAGES]
    for name, member in inspect.getmembers(cls):
        if name.startswith("_") or any(hasattr(base, name) for base in foreign):
            continue
        if inspect.isfunction(member) or isinstance(member, property):
            yield name, member


def _docstring(thing: Any) -> str:
    text = inspect.cleandoc(thing.__doc__ or "")
    # A dataclass with no docstring is given its own signature as one.
    if inspect.isclass(thing) and text.startswith(f"{thing.__name__}("):
        return ""
    return prose(text)


def signature(name: str, function: Callable[..., Any], *, is_method: bool = False) -> str:
    """Write a signature as its caller sees it: with no `self`, and with plain types."""
    declared = inspect.signature(function)
    parameters = list(declared.parameters.values())
    if is_method:
        del parameters[0]
    parts: list[str] = []
    for parameter in _with_keywords_unpacked(parameters):
        starred = any(part.startswith("*") for part in parts)
        if parameter.kind is parameter.KEYWORD_ONLY and not starred:
            parts.append("*")
        parts.append(_parameter(parameter))
    result = ""
    if declared.return_annotation is not declared.empty and not inspect.isclass(function):
        result = f" -> {type_name(declared.return_annotation)}"
    one_line = f"{name}({', '.join(parts)}){result}"
    if len(one_line) <= LINE_WIDTH:
        return one_line
    return "\n".join([f"{name}(", *(f"    {part}," for part in parts), f"){result}"])


def _with_keywords_unpacked(parameters: list[inspect.Parameter]) -> Iterator[inspect.Parameter]:
    """Put the keywords of `**options: Unpack[SomeTypedDict]` in its place."""
    for parameter in parameters:
        if typing.get_origin(parameter.annotation) is not typing.Unpack:
            yield parameter
            continue
        (keywords,) = typing.get_args(parameter.annotation)
        for name, annotation in keywords.__annotations__.items():
            yield inspect.Parameter(name, parameter.KEYWORD_ONLY, default=..., annotation=annotation)


def _parameter(parameter: inspect.Parameter) -> str:
    text = str(parameter.replace(annotation=parameter.empty, default=parameter.empty))
    if parameter.annotation is not parameter.empty:
        text += f": {type_name(parameter.annotation)}"
    if parameter.default is ... or dataclasses.is_dataclass(parameter.default):
        text += " = ..."
    elif parameter.default is not parameter.empty:
        text += f" = {parameter.default!r}"
    return text


def type_name(annotation: Any) -> str:
    """Spell a type without its modules, and without what `Annotated` adds to it."""
    origin = typing.get_origin(annotation)
    arguments = typing.get_args(annotation)
    if origin is Annotated:
        return type_name(arguments[0])
    if origin is Literal:
        return f"Literal[{', '.join(map(repr, arguments))}]"
    if origin in (typing.Union, types.UnionType):
        return " | ".join(map(type_name, arguments))
    if origin is not None:
        return type_name(origin) + type_name(list(arguments))
    if isinstance(annotation, list):
        return f"[{', '.join(map(type_name, annotation))}]"
    if isinstance(annotation, typing.ForwardRef):
        return annotation.__forward_arg__
    if annotation is types.NoneType:
        return "None"
    if annotation is ...:
        return "..."
    return getattr(annotation, "__name__", str(annotation))
