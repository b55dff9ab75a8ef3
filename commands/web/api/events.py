"""The feed over HTTP. It holds every participant's facts, so it is for whole-ledger tokens only."""

from typing import Annotated

from fastapi import Query, Request, Response

from commands.reports.facts.feed import feed, json_lines
from commands.web import parameters as params
from commands.web.api.schemas import responses
from commands.web.links import address
from commands.web.refusals import Refusal
from ledger.messages import Message

JSON_LINES = "application/x-ndjson"
ENOUGH_BYTES = 8_000_000

_LINES = {"description": "One record on each line", "content": {JSON_LINES: {"schema": {"type": "string"}}}}
RESPONSES = responses({}) | {200: _LINES}


def get_events(
    request: Request,
    view: params.Viewed,
    after: Annotated[int, Query(ge=0, description="The last batch that you have.")] = 0,
) -> Response:
    """Whole batches as JSON Lines; the Link header leads on. For whole-ledger tokens only."""
    if not view.whole:
        raise Refusal(403, Message("not_allowed", "this needs a token for the whole ledger"))
    body = bytearray()
    for records in feed(request.app.state.report_cache.store, after, through=view.batch):
        body += json_lines(records)
        if records and records[-1]["type"] == "batch":
            after = records[-1]["batch"]
            if len(body) >= ENOUGH_BYTES:
                break
    following = address(request.scope["path"], after=after, as_of=request.query_params.get("as_of"))
    return Response(bytes(body), media_type=JSON_LINES, headers={"Link": f'<{following}>; rel="next"'})
