"""The reference for the commands, from Typer's tree of them."""

import re
import textwrap
from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple

import typer

from commands.cli.main import every_command
from docs_site.markdown import code, code_block, code_list, document, prose, table

PROGRAM = "icap-ledger"
# How the heading of --help begins under which the commands only study the market.
STUDY = "Study"
# An option that at least this many commands have is described once for them all.
SHARED_BY = 12


class Option(NamedTuple):
    flags: str
    help: str


def reference(*, studies_market: bool) -> str:
    """Describe the commands that only study the market, or all the others, in the groups of --help."""
    root = every_command()
    shared = _shared_options(root)
    blocks = []
    for task, names in _tasks(root).items():
        if task.startswith(STUDY) != studies_market:
            continue
        blocks.append(f"## {task}")
        for name in names:
            for words, command in commands_under(name, root.commands[name]):
                blocks.extend(_section(words, command, shared))
    if not studies_market:
        blocks += ["## Shared options", _options_table(shared)]
    return document(blocks)


def commands_under(name: str, command: Any) -> Iterator[tuple[str, Any]]:
    """Yield a command, or each command of a group, with the words that call it."""
    if not hasattr(command, "commands"):
        yield name, command
        return
    for inner_name, inner in command.commands.items():
        yield from commands_under(f"{name} {inner_name}", inner)


def _tasks(root: Any) -> dict[str, list[str]]:
    """Read the headings of --help, each with the commands that it lists."""
    printed = root.get_help(typer.Context(root, info_name=PROGRAM))
    tasks = {}
    for paragraph in printed.split("\n\n"):
        heading, _, listing = paragraph.partition(":\n")
        first_words = re.findall(r"^  (\S+)", listing, re.MULTILINE)
        names = [word for word in first_words if word in root.commands]
        if names:
            tasks[heading] = names
    return tasks


def _shared_options(root: Any) -> list[Option]:
    uses: Counter[Option] = Counter()
    for _, command in commands_under(PROGRAM, root):
        uses.update(_options(command))
    return [option for option, count in uses.items() if count >= SHARED_BY]


def _options(command: Any) -> list[Option]:
    context = typer.Context(command)
    records = [each.get_help_record(context) for each in command.params if each.param_type_name == "option"]
    return [Option(*record) for record in records if record]


def _options_table(options: list[Option]) -> str:
    return table(("Option", "What it does"), [(code(each.flags), prose(each.help)) for each in options])


def _section(words: str, command: Any, shared: list[Option]) -> Iterator[str]:
    usage = command.collect_usage_pieces(typer.Context(command))
    arguments = [each for each in command.params if each.param_type_name == "argument"]
    options = _options(command)
    yield f"### {code(words)}"
    yield code_block("text", " ".join([PROGRAM, words, *usage]))
    yield prose(command.help or "")
    yield table(
        ("Argument", "What it is"),
        [(code(each.metavar or each.name.upper()), prose(each.help or "")) for each in arguments],
    )
    yield _options_table([option for option in options if option not in shared])
    also = [re.findall(r"--[\w-]+", option.flags)[0] for option in options if option in shared]
    if also:
        yield f"Shared options: {code_list(also)}."
    examples = re.findall(rf"^ *{PROGRAM} .*", command.epilog or "", re.MULTILINE)
    if examples:
        yield code_block("sh", textwrap.dedent("\n".join(examples)))
