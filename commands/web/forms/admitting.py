"""What every writing request passes first: its sender's role, and proof that no other site sent it."""

from collections.abc import Sequence

from fastapi import Request

from commands.web.auth.gate import PROOF, PROOF_HEADER
from commands.web.forms.inputs import Given, Input, Values
from commands.web.forms.operation import Operation
from commands.web.forms.receiving import Body
from commands.web.refusals import Refusal
from ledger.messages import Message


async def admit(request: Request, operation: Operation, besides: Sequence[Input]) -> Given:
    """`besides` are the fields that the door itself takes."""
    gate = request.app.state.gate
    viewer = request.state.viewer

    def require_proof(values: Values) -> None:
        gate.require_proof(request, request.headers.get(PROOF_HEADER) or values.get(PROOF, [""])[-1])

    def before_files(values: Values) -> None:
        require_proof(values)
        if not operation.takes_files:
            raise Refusal(400, Message("bad_request", "this takes no files"))

    operation.require_allowed(viewer)
    body = Body(before_files)
    try:
        await body.receive(request)
    finally:
        # First, so that another site learns nothing, not even what was wrong with its request.
        require_proof(body.values)
    if request.query_params:
        raise Refusal(
            400, Message("bad_request", "a POST takes its fields in the body, and none in the address")
        )
    body.values.pop(PROOF, None)
    given = Given(viewer, body.values, body.uploads)
    given.refuse_unknown([*operation.inputs, *besides])
    return given
