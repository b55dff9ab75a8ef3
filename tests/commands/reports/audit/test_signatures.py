"""Keys come from the stock tools, and each signature is checked by the tool as well as by verify."""

import subprocess

import pytest

from commands.actions.signing import signed_export
from commands.writers.signing.packs import zipped
from ledger.errors import UsageError
from ledger.store.store import Store
from tests.commands.reports.audit.packs import failures, files_of, forged, make, tool

KEYS = {
    "ssh ed25519": "-t ed25519",
    "ssh ecdsa": "-t ecdsa -b 384",
    "ssh rsa": "-t rsa -b 2048",
    "pem ed25519": "-algorithm ed25519",
    "pem ecdsa": "-algorithm EC -pkeyopt ec_paramgen_curve:P-256",
    "pem rsa": "-algorithm RSA",
}


def run(folder, line, *more, given=None):
    name, *words = line.split()
    return subprocess.run([tool(name), *words, *more], cwd=folder, input=given or b"", capture_output=True)


def new_key(folder, kind="ssh ed25519", name="key"):
    if kind.startswith("ssh"):
        run(folder, f"ssh-keygen -q -f {name} {KEYS[kind]} -N", "").check_returncode()
        (folder / "allowed_signers").write_text(f"ISSUER {(folder / f'{name}.pub').read_text()}")
    else:
        run(folder, f"openssl genpkey -out {name} {KEYS[kind]}").check_returncode()
        run(folder, f"openssl pkey -in {name} -pubout -out {name}.pub").check_returncode()
        (folder / "PUBLIC.pem").write_bytes((folder / f"{name}.pub").read_bytes())
    return folder / name, folder / f"{name}.pub"


def stock_tool_accepts(folder, command):
    line, _, piped = command.partition(" < ")
    return not run(folder, line, given=piped and (folder / piped).read_bytes()).returncode


@pytest.mark.parametrize("kind", KEYS)
def test_packs_and_exports_verify_with_the_command_in_the_packs_own_guide(rebated, kind):
    folder = rebated.folder
    private, public = new_key(folder, kind)
    pack, export = make(rebated, "2021-06 CITY --key", private), folder / "backup.jsonl"
    with Store(rebated.ledger) as store:
        signed_export(store, export, private)
    for name, data in files_of(pack).items():
        (folder / name).write_bytes(data)
    command = (folder / "README.txt").read_text().splitlines()[-1].strip()
    for path, signed in ((pack, folder / "SHA256SUMS"), (export, export)):
        assert not failures(rebated, path, "--key", public)
        assert stock_tool_accepts(folder, command.replace("SHA256SUMS", signed.name))
        signed.write_bytes(signed.read_bytes() + b"\n")
        assert not stock_tool_accepts(folder, command.replace("SHA256SUMS", signed.name))
    assert "has changed since" in failures(rebated, export, "--key", public)[0]


def test_sha256sum_reads_the_list_of_hashes(rebated):
    for name, data in files_of(make(rebated, "2021-06 CITY")).items():
        (rebated.folder / name).write_bytes(data)
    assert run(rebated.folder, "sha256sum -c SHA256SUMS").stdout.count(b": OK") == 4


def test_an_export_that_ssh_keygen_signed(rebated):
    _, public = new_key(rebated.folder, "ssh ecdsa")
    rebated.run("export", export := rebated.folder / "backup.jsonl")
    run(rebated.folder, "ssh-keygen -Y sign -f key -n icap-ledger backup.jsonl").check_returncode()
    fingerprint = run(rebated.folder, "ssh-keygen -l -f key.pub").stdout.split()[1].decode()
    assert rebated.rows("verify", export, "--key", public)[0]["detail"] == f"signed by the key {fingerprint}"


def test_only_the_issuers_own_signature_passes(rebated):
    (private, public), (other, _) = new_key(rebated.folder), new_key(rebated.folder, name="other")
    pack = make(rebated, "2021-06 CITY --key", private)
    assert rebated.rows("verify", pack)[1]["result"] == "unchecked"
    assert (
        "was not signed by"
        in failures(rebated, make(rebated, "2021-06 CITY --key", other), "--key", public)[0]
    )
    unsigned = forged(pack, lambda evidence: evidence.update(head_hash="0" * 64))
    assert failures(rebated, unsigned, "--key", public) == ["it has no signature"]
    files = files_of(pack)
    signature = files.pop("SHA256SUMS.sig")
    for at in range(0, len(signature) - 1, 23):
        altered = signature[:at] + bytes([signature[at] ^ 1]) + signature[at + 1 :]
        pack.write_bytes(zipped(files | {"SHA256SUMS.sig": altered}))
        assert failures(rebated, pack)
    pack.write_bytes(zipped(files))
    assert failures(rebated, pack) == ["SHA256SUMS.sig was taken out"]


def test_a_key_with_a_passphrase(rebated, monkeypatch):
    run(
        rebated.folder, "openssl genpkey -algorithm ed25519 -aes128 -pass pass:sesame -out key"
    ).check_returncode()
    line = f"evidence 2021-06 CITY -o {rebated.folder / 'out.zip'} --key {rebated.folder / 'key'}"
    assert "put it in ICAP_LEDGER_PASSPHRASE" in rebated.refused(line)
    monkeypatch.setenv("ICAP_LEDGER_PASSPHRASE", "barley")
    assert "does not open with that passphrase" in rebated.refused(line)
    monkeypatch.setenv("ICAP_LEDGER_PASSPHRASE", "sesame")
    assert "signed by the key" in " ".join(rebated.run(line).out.split())


def test_the_wrong_half_of_a_key_and_other_slips(rebated):
    (private, public), pack = new_key(rebated.folder), make(rebated, "2021-06 CITY")
    assert "is not a private key" in rebated.refused("evidence 2021-06 CITY -o", pack, "--key", public)
    assert "verify takes the public one" in rebated.refused("verify", pack, "--key", private)
    assert "is not a public key" in rebated.refused("verify", pack, "--key", pack)
    with Store(rebated.ledger) as store, pytest.raises(UsageError, match="is the key itself"):
        signed_export(store, private, private)


@pytest.mark.parametrize(("kind", "encoding"), [("ssh ed25519", "utf-16"), ("pem ed25519", "utf-8-sig")])
def test_keys_as_windows_saves_them(rebated, kind, encoding):
    private, public = new_key(rebated.folder, kind)
    for path in (private, public):
        path.write_text(path.read_text(), encoding, newline="\r\n")
    assert not failures(rebated, make(rebated, "2021-06 CITY --key", private), "--key", public)
