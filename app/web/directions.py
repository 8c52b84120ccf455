"""The address that opens a phone's own navigation. No one address does so on both kinds of phone."""

import re

from app.council.areas.models import Area


def directions_to(area: Area, user_agent: str) -> str | None:
    if area.lat is None or area.lon is None:
        return None
    place = f"{area.lat:.6f},{area.lon:.6f}"
    if "Android" in user_agent:
        return f"geo:{place}?q={place}"
    # An iPad calls itself a Macintosh.
    if re.search("iPhone|iPad|Macintosh", user_agent):
        return f"https://maps.apple.com/?daddr={place}&dirflg=d"
    return f"https://www.openstreetmap.org/directions?route=%3B{place}"
