import pytest

from tests.commands.web.visits import token_for, visitor


@pytest.mark.parametrize(("scheme", "secure"), [("https", True), ("http", False)])
def test_a_session_made_over_tls_is_never_sent_without_it(june, scheme, secure):
    answer = visitor(june.ledger).post(
        f"{scheme}://localhost/sign-in", data={"token": token_for(june)}, follow_redirects=False
    )
    assert ("Secure" in answer.headers["set-cookie"].split("; ")) is secure
