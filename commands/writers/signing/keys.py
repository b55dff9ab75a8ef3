"""Signing with a key of `ssh-keygen` or of `openssl`, in the form that the same tool verifies."""

import getpass
import os
import sys
from pathlib import Path
from typing import Any, BinaryIO

from ledger.errors import LedgerError
from ledger.messages import Message

try:
    from cryptography.exceptions import InvalidSignature, UnsupportedAlgorithm
    from cryptography.hazmat.primitives import hashes, serialization
    from cryptography.hazmat.primitives.asymmetric import ec, ed25519, padding, rsa
except ImportError:
    _NO_EXTRA = "signatures need the extra documents: pip install '.[documents]'"
    raise LedgerError(Message("missing_package", _NO_EXTRA)) from None

from commands.writers.signing import sshsig

PASSPHRASE = "ICAP_LEDGER_PASSPHRASE"
MOST_KEY_BYTES = 100_000
_CURVES = ("secp256r1", "secp384r1", "secp521r1")


class PublicKey:
    def __init__(self, text: bytes, name: str) -> None:
        if b"PRIVATE KEY" in text:
            raise LedgerError(Message("bad_key", f"{name} is a private key: verify takes the public one"))
        self._key: Any
        try:
            if b"-----BEGIN" in text:
                self._key = serialization.load_pem_public_key(text)
            else:
                self._key = serialization.load_ssh_public_key(text)
        except (ValueError, UnsupportedAlgorithm, NotImplementedError):
            cause = f"{name} is not a public key of ssh-keygen or openssl (PEM)"
            raise LedgerError(Message("bad_key", cause)) from None
        _require_usable(self._key, name)
        self.fingerprint = sshsig.fingerprint(self._key)

    @classmethod
    def read(cls, path: Path) -> "PublicKey":
        return cls(_key_text(path), str(path))

    def signed(self, signature: bytes, file: BinaryIO) -> bool:
        try:
            if signature.startswith(sshsig.BEGIN):
                sshsig.check(self._key, signature, file)
            else:
                self._key.verify(signature, file.read(), *_openssl_scheme(self._key))
        except (InvalidSignature, ValueError):
            return False
        return True


class Signer:
    def __init__(self, path: Path) -> None:
        text = _key_text(path)
        self.is_ssh = b"BEGIN OPENSSH PRIVATE KEY" in text
        self._key = _private(text, path, self.is_ssh)
        public = self._key.public_key()
        _require_usable(public, str(path))
        self.fingerprint = sshsig.fingerprint(public)
        if self.is_ssh:
            self.public_text = sshsig.public_line(public) + b"\n"
        else:
            self.public_text = public.public_bytes(
                serialization.Encoding.PEM, serialization.PublicFormat.SubjectPublicKeyInfo
            )

    def sign(self, file: BinaryIO) -> bytes:
        if self.is_ssh:
            return sshsig.sign(self._key, file)
        signature: bytes = self._key.sign(file.read(), *_openssl_scheme(self._key.public_key()))
        return signature

    def stock_command(self, name: str) -> str:
        """Give the command that checks the file of this name with no icap-ledger."""
        if self.is_ssh:
            trusted = f"-f allowed_signers -I ISSUER -n {sshsig.NAMESPACE}"
            return f"ssh-keygen -Y verify {trusted} -s {name}.sig < {name}"
        if isinstance(self._key, ed25519.Ed25519PrivateKey):
            return f"openssl pkeyutl -verify -pubin -inkey PUBLIC.pem -rawin -in {name} -sigfile {name}.sig"
        return f"openssl dgst -sha256 -verify PUBLIC.pem -signature {name}.sig {name}"


def _key_text(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(MOST_KEY_BYTES)
    except OSError as error:
        cause = f"{path} cannot be read: {error.strerror or error}"
        raise LedgerError(Message("cannot_read", cause)) from None
    # Notepad adds a byte-order mark, and PowerShell's > writes UTF-16.
    encoding = "utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
    text = data.decode(encoding, "replace")
    return "".join(f"{line.strip()}\n" for line in text.strip().splitlines()).encode()


def _private(text: bytes, path: Path, is_ssh: bool) -> Any:
    load = serialization.load_ssh_private_key if is_ssh else serialization.load_pem_private_key
    cause = "is not a private key of ssh-keygen or openssl (PEM); signing takes the private one"
    try:
        try:
            return load(text, None)
        except TypeError:  # the key is locked
            cause = "does not open with that passphrase"
        return load(text, _passphrase(path))
    except UnsupportedAlgorithm as error:
        hint = ": pip install bcrypt" if "bcrypt" in str(error) else ""
        raise LedgerError(Message("bad_key", f"{path} cannot be used ({error}){hint}")) from None
    except (ValueError, TypeError):
        raise LedgerError(Message("bad_key", f"{path} {cause}")) from None


def _passphrase(path: Path) -> bytes:
    given = os.environ.get(PASSPHRASE)
    if given:
        return os.fsencode(given)
    if not sys.stdin.isatty():
        raise LedgerError(Message("bad_key", f"{path} has a passphrase: put it in {PASSPHRASE}"))
    return getpass.getpass(f"Passphrase for {path}: ").encode()


def _require_usable(public: Any, name: str) -> None:
    if not _is_usable(public):
        expected = "Ed25519, ECDSA on a NIST curve, or RSA of 2048 bits or more"
        raise LedgerError(Message("bad_key", f"{name} cannot be used: expected {expected}"))


def _is_usable(public: Any) -> bool:
    if isinstance(public, rsa.RSAPublicKey):
        return public.key_size >= 2048
    if isinstance(public, ec.EllipticCurvePublicKey):
        return public.curve.name in _CURVES
    return isinstance(public, ed25519.Ed25519PublicKey)


def _openssl_scheme(public: Any) -> tuple[Any, ...]:
    if isinstance(public, rsa.RSAPublicKey):
        return padding.PKCS1v15(), hashes.SHA256()
    if isinstance(public, ec.EllipticCurvePublicKey):
        return (ec.ECDSA(hashes.SHA256()),)
    return ()
