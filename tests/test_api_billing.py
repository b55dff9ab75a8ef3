from decimal import Decimal

from cryptography.hazmat.primitives import serialization as s
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

from icap_ledger import Ledger, verify
from tests.desk import JUNE


def test_from_a_close_to_verified_evidence(tmp_path):
    key, private, public = Ed25519PrivateKey.generate(), tmp_path / "key", tmp_path / "key.pub"
    private.write_bytes(key.private_bytes(s.Encoding.PEM, s.PrivateFormat.PKCS8, s.NoEncryption()))
    public.write_bytes(key.public_key().public_bytes(s.Encoding.PEM, s.PublicFormat.SubjectPublicKeyInfo))
    with Ledger(tmp_path / "ledger.db") as ledger:
        ledger.import_files(JUNE / "step-1")
        ledger.close("2021-06", date="2021-07-08")
        assert ledger.bill(date="2021-07-08", issuer="Operator").batch == 3
        view = ledger.view(participant="city")
        assert [row["amount"] for row in view.invoices()] == [Decimal("2946200.00")]
        assert len(view.invoices(1)) == 5
        view.invoices(output=tmp_path / "out")
        view.evidence("2021-06", "CITY", tmp_path / "city.zip", key=private)
        ledger.export(tmp_path / "log.jsonl", key=private)
    assert sorted(path.suffix for path in (tmp_path / "out").iterdir()) == [".pdf", ".xlsx"]
    for name in ("city.zip", "log.jsonl"):
        assert verify(tmp_path / name, JUNE / "step-1", key=public).ok
        assert not verify(tmp_path / name, JUNE / "step-3", key=public).ok
