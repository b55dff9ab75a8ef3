"""How --help is laid out: the commands by task, and the options for reading files apart."""

from typing import Any

from typer.core import TyperCommand, TyperGroup

from commands.cli.plain_values import sparing_plain_values

TASKS = {
    "Start": "demo template published serve",
    "Record facts": "import void meter facts history log recipe",
    "See a month": "status statement explain diff requirements obligations deficiencies rebates",
    "Close and bill": "check close resettle upgrade procure bill invoices invoice journal",
    "Check a company's bill": "estimate reconcile",
    "Decide": "dispute proposals approve reject",
    "Audit": "audit evidence verify",
    "Study the market": "auction curve exchange lcr",
    "Run a ledger": "export restore events sync token",
}
FILE_OPTIONS = (
    "kind",
    "map",
    "set",
    "sheet",
    "encoding",
    "dates",
    "decimal",
    "company",
    "save_profile",
    "no_profile",
    "recipe",
    "save_recipe",
    "answer",
)


class Group(TyperGroup):
    def get_params(self, ctx: Any) -> list[Any]:
        return sparing_plain_values(super().get_params(ctx))


class ByTask(Group):
    def format_options(self, ctx: Any, formatter: Any) -> None:
        _section(formatter, "Options", [p.get_help_record(ctx) for p in self.get_params(ctx)])
        width = max(map(len, self.commands))
        for task, names in TASKS.items():
            listed = [(name, self.commands[name]) for name in names.split() if name in self.commands]
            room = formatter.width - width - 6
            _section(formatter, task, [(name.ljust(width), c.get_short_help_str(room)) for name, c in listed])


class FileOptionsApart(TyperCommand):
    """A report reads files only for --with, so there the options for reading them are only named."""

    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        # Typer would double the brackets of an optional argument, and put the others in braces.
        return ["[OPTIONS]", *(str(p.metavar) for p in self.params if p.param_type_name == "argument")]

    def get_params(self, ctx: Any) -> list[Any]:
        return sparing_plain_values(super().get_params(ctx))

    def format_options(self, ctx: Any, formatter: Any) -> None:
        params = self.get_params(ctx)
        arguments = [p for p in params if p.param_type_name == "argument"]
        reading = [p for p in params if p.name in FILE_OPTIONS and p not in arguments]
        others = [p for p in params if p not in reading and p not in arguments]
        _section(formatter, "Arguments", [(p.metavar, getattr(p, "help", "") or "") for p in arguments])
        _section(formatter, "Options", [p.get_help_record(ctx) for p in others])
        if any(p.name in ("paths", "file") for p in arguments):
            _section(formatter, "Reading files", [p.get_help_record(ctx) for p in reading])
        elif reading:
            flags = ", ".join(p.opts[0] for p in reading)
            formatter.write_paragraph()
            formatter.write_text(f"Files given to --with are read as by import, which explains {flags}.")


def _section(formatter: Any, title: str, records: list[Any]) -> None:
    if shown := list(filter(None, records)):
        with formatter.section(title):
            formatter.write_dl(shown)
