"""Documents as they are stored and passed between processes: gzipped JSON."""

import json
import zlib
from typing import Any, NewType

Packed = NewType("Packed", bytes)

GZIP = 31


def pack(document: Any) -> Packed:
    return pack_text(json.dumps(document, separators=(",", ":"), allow_nan=False))


def pack_text(text: str) -> Packed:
    return Packed(zlib.compress(text.encode(), level=1, wbits=GZIP))


def unpack(packed: Packed) -> Any:
    return json.loads(unpack_text(packed))


def unpack_text(packed: Packed) -> bytes:
    return zlib.decompress(packed, wbits=GZIP)
