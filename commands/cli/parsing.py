"""A command that reads a plain line without converting its values.

Typer converts every value with pydantic, whose import takes a fifth of a small statement's time. A line of
only text, switches and choices needs no converting. Any other line, and every refusal, is left to Typer.
"""

from typing import Any, Literal, get_args, get_origin, get_type_hints

from commands.cli.help import FileOptionsApart


class QuickCommand(FileOptionsApart):
    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        values = None if ctx.resilient_parsing else self.plain_values(ctx, args)
        if values is None:
            return super().parse_args(ctx, args)
        ctx.params.update(values)
        return []

    def plain_values(self, ctx: Any, args: list[str]) -> dict[str, Any] | None:
        """Give every parameter's value, or None if the line is not plain."""
        found, left_over, _ = self.make_parser(ctx).parse_args(list(args))
        typed = {name: value for name, value in found.items() if value not in (None, ())}
        types = get_type_hints(self.callback)
        if left_over or any(each.required and each.name not in typed for each in self.params):
            return None
        if not all(_is_plain(value, types.get(name)) for name, value in typed.items()):
            return None
        return {each.name: typed.get(each.name, each.default) for each in self.params}


def _is_plain(value: Any, wanted: Any) -> bool:
    """Say whether Typer would give the value back as it is."""
    if wanted is bool:
        return True
    if get_origin(wanted) is Literal:
        return value in get_args(wanted)
    if wanted == list[str]:
        return all(text.isascii() for text in value)
    return wanted is str and value.isascii()
