"""The cookies that pages set. Script can read none, and no other site's form carries one."""

from collections.abc import Mapping

from fastapi import Response

SESSION, NOTICE, LANGUAGE, VEHICLE, AREA, PROVIDER = (
    f"baybook{name}" for name in ("", "_notice", "_language", "_vehicle", "_area", "_provider")
)
# In characters, of which a cookie holds some 300 in the worst case.
LONGEST_NOTICE = 300
_DAY = 86_400
_SECONDS = {
    SESSION: 30 * _DAY,
    NOTICE: 60,
    LANGUAGE: 365 * _DAY,
    VEHICLE: 365 * _DAY,
    AREA: _DAY,
    PROVIDER: 900,
}


def put(response: Response, cookies: Mapping[str, str | None], address: str) -> None:
    """Null deletes one."""
    for name, value in cookies.items():
        seconds = 0 if value is None else _SECONDS[name]
        secure = address.startswith("https:")
        response.set_cookie(name, value or "", seconds, secure=secure, httponly=True, samesite="lax")
