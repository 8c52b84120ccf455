"""Stores a short JSON document in a fifth of its length.

A document this short repeats little within itself, so it is compressed against a sample of a booking.
"""

import zlib
from uuid import UUID

# Stored rows can be read only with these very bytes. A better sample needs a new first byte beside this one.
_FORMAT = b"\x01"
_SAMPLE = (
    b'"earliest":"latest":"max_shift_minutes":"shift_minutes":"cause":"booking":"declined","pending",'
    b'"status":"cancelled","status":"no_show","status":"completed","status":"checked_in","reference":null,'
    b'"checked_in_at":"20:00Z","checked_out_at":"20:00+00:00","currency":"EUR","blocked_percent":0,'
    b'{"id":"01","area":"","start":"20:00+01:00","end":"20:00+02:00","minutes":20,"vehicle":null,'
    b'"status":"confirmed","reference":null,"carrier":"%b","request":null,"tour":null,"reason":null,'
    b'"walk_minutes":0,"blocked_percent":null,"tight":false,"price":null,"currency":null,'
    b'"cancelled_late":false,"checked_in_at":null,"checked_out_at":null,"version":1}'
)
# Without a header, and with a window of 2 kB: it reaches the whole sample, and is quick to set up.
_WINDOW, _MEMORY = -11, 3


def pack(document: bytes, carrier_id: UUID) -> bytes:
    packer = zlib.compressobj(wbits=_WINDOW, memLevel=_MEMORY, zdict=_sample(carrier_id))
    return _FORMAT + packer.compress(document) + packer.flush()


def unpack(packed: bytes, carrier_id: UUID) -> bytes:
    if not packed.startswith(_FORMAT):
        raise ValueError(f"unknown format {packed[:1]!r} of a packed document")
    return zlib.decompressobj(_WINDOW, _sample(carrier_id)).decompress(packed[1:])


def _sample(carrier_id: UUID) -> bytes:
    return _SAMPLE % str(carrier_id).encode()
