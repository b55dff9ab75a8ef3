"""The web server, and the tokens that let people in."""

import sys
from collections.abc import Callable, Sequence
from importlib.util import find_spec
from typing import TYPE_CHECKING, Annotated, Literal

from typer import Argument, Context, Option

from commands.cli.app import command
from commands.cli.options import Output, Place
from commands.operations.declaring import GROUPS, Task
from ledger.messages import Message

if TYPE_CHECKING:
    from ledger.store.store import Store

# The store, the host, the port and the host names to answer to; whether to write, and to open a browser.
Serve = Callable[["Store", str, int, Sequence[str], bool, bool], None]
WEB_EXTRA = ("fastapi", "jinja2", "uvicorn")
NameArgument = Annotated[str, Argument(metavar="NAME", help="Who holds it.")]


@command("serve", Task.START, examples=["serve --write --open", "serve --host 0.0.0.0 --port 8080"])
def serve(
    context: Context,
    *,
    write: Annotated[
        bool, Option("--write", help="Let the pages and the API record. It can start a ledger.")
    ] = False,
    open_: Annotated[bool, Option("--open", help="Open the pages in your browser.")] = False,
    host: Annotated[
        str, Option(metavar="ADDRESS", help="Any address but loopback requires tokens.")
    ] = "127.0.0.1",
    port: Annotated[int, Option(metavar="N", min=0, max=65535, help="0 takes any free port.")] = 8000,
    allow_host: Annotated[
        list[str] | None,
        Option(
            metavar="NAME", help="A host name to answer to, as behind a proxy; repeatable. Requires tokens."
        ),
    ] = None,
    place: Place,
) -> None:
    """Serve the web pages and the HTTP API. Without --write, they only read."""
    from ledger.errors import LedgerError

    packages = list(WEB_EXTRA)
    if write:
        packages.append("python_multipart")
    if not all(map(find_spec, packages)):
        raise LedgerError(Message("missing_package", "serve needs the web extra: pip install '.[web]'"))
    serve: Serve = context.obj()

    with place.store() as store:
        serve(store, host, port, allow_host or [], write, open_)


GROUPS["token"] = "Let people sign in to the web pages and the API."


@command(
    "token create",
    Task.UPKEEP,
    examples=[
        "token create auditor --whole-ledger",
        "token create ann --whole-ledger --role preparer",
        "token create city --participant CITY",
    ],
)
def create(
    name: NameArgument,
    *,
    participant: Annotated[
        list[str] | None, Option(metavar="ID", help="See this one's lines and facts; repeatable.")
    ] = None,
    whole_ledger: Annotated[bool, Option("--whole-ledger", help="See everything.")] = False,
    role: Annotated[
        Literal["reader", "preparer", "approver"] | None,
        Option(
            help="Under serve --write, a preparer records, and an approver also decides proposals. "
            "Without it, a token reads, and a participant's can also raise disputes."
        ),
    ] = None,
    person: Annotated[
        str | None, Option(metavar="NAME", help="Whose it is, where one person has several tokens.")
    ] = None,
    place: Place,
) -> None:
    """Make a token, and show it this once.

    From the first token on, the ledger's pages and API always ask for one.
    """
    from commands.actions.tokens import create_token
    from ledger.errors import UsageError

    if bool(participant) == whole_ledger:
        raise UsageError(Message("missing_argument", "say either --participant ID or --whole-ledger"))
    with place.store() as store:
        print(create_token(store, name, participant or None, role, person))
    print("Keep this token: only its hash is stored. The pages and the API now ask for one.", file=sys.stderr)


@command("token list", Task.UPKEEP, examples=["token list"])
def list_(out: Output) -> None:
    """List the tokens, revoked ones included."""
    from commands.actions.tokens import list_tokens

    with out.store() as store:
        out.show(list_tokens(store))


@command("token revoke", Task.UPKEEP, examples=["token revoke city"])
def revoke(name: NameArgument, place: Place) -> None:
    """Revoke a token. Running servers refuse it at once."""
    from commands.actions.tokens import revoke_token
    from commands.writers.tables.terminal import inert

    with place.store() as store:
        revoke_token(store, name)
    print(f"Revoked {inert(name)}.")
