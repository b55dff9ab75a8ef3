"""Signatures as `ssh-keygen -Y sign` writes them, by OpenSSH's PROTOCOL.sshsig."""

import base64
import hashlib
from typing import Any, BinaryIO

from cryptography.exceptions import InvalidSignature
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec, padding, rsa, utils

NAMESPACE = "icap-ledger"
BEGIN = b"-----BEGIN SSH SIGNATURE-----"
_END = b"-----END SSH SIGNATURE-----"
_CURVE_HASHES: dict[int, Any] = {256: hashes.SHA256, 384: hashes.SHA384, 521: hashes.SHA512}


def public_line(public: Any) -> bytes:
    line: bytes = public.public_bytes(serialization.Encoding.OpenSSH, serialization.PublicFormat.OpenSSH)
    return line


def fingerprint(public: Any) -> str:
    """Give a key's fingerprint as `ssh-keygen -l` prints it."""
    digest = hashlib.sha256(_blob(public)).digest()
    return "SHA256:" + base64.b64encode(digest).decode().rstrip("=")


def sign(private: Any, file: BinaryIO) -> bytes:
    public = private.public_key()
    raw = private.sign(_signed(file), *_scheme(public))
    if isinstance(public, ec.EllipticCurvePublicKey):
        numbers = utils.decode_dss_signature(raw)
        raw = _strings(*(number.to_bytes(number.bit_length() // 8 + 1) for number in numbers))
    return _armoured(public, raw)


def check(public: Any, signature: bytes, file: BinaryIO) -> None:
    """Check a signature. Raises InvalidSignature, or ValueError."""
    blob = base64.b64decode(b"".join(signature.splitlines()[1:-1]))
    *_, inner = _split(blob[10:])
    _, raw = _split(inner)
    # Written again from its parts, so that no byte of it goes unchecked.
    if _armoured(public, raw).splitlines() != signature.splitlines():
        raise InvalidSignature
    if isinstance(public, ec.EllipticCurvePublicKey):
        r, s = map(int.from_bytes, _split(raw))
        raw = utils.encode_dss_signature(r, s)
    public.verify(raw, _signed(file), *_scheme(public))


def _scheme(public: Any) -> tuple[Any, ...]:
    if isinstance(public, rsa.RSAPublicKey):
        return padding.PKCS1v15(), hashes.SHA512()
    if isinstance(public, ec.EllipticCurvePublicKey):
        return (ec.ECDSA(_CURVE_HASHES[public.curve.key_size]()),)
    return ()


def _signed(file: BinaryIO) -> bytes:
    digest = hashlib.sha512()
    while block := file.read(1 << 20):
        digest.update(block)
    return b"SSHSIG" + _strings(NAMESPACE.encode(), b"", b"sha512", digest.digest())


def _armoured(public: Any, raw: bytes) -> bytes:
    name = public_line(public).split()[0]
    if isinstance(public, rsa.RSAPublicKey):
        name = b"rsa-sha2-512"
    fields = _strings(_blob(public), NAMESPACE.encode(), b"", b"sha512", _strings(name, raw))
    text = base64.b64encode(b"SSHSIG" + (1).to_bytes(4) + fields)
    lines = [text[at : at + 70] for at in range(0, len(text), 70)]
    return b"\n".join([BEGIN, *lines, _END, b""])


def _blob(public: Any) -> bytes:
    return base64.b64decode(public_line(public).split()[1])


def _strings(*parts: bytes) -> bytes:
    return b"".join(len(part).to_bytes(4) + part for part in parts)


def _split(data: bytes) -> list[bytes]:
    parts = []
    at = 0
    while at < len(data):
        end = at + 4 + int.from_bytes(data[at : at + 4])
        parts.append(data[at + 4 : end])
        at = end
    return parts
