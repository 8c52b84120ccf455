"""Finds the pages as a person would, by following links, in a city where everything has happened once."""

from collections import defaultdict, deque
from urllib.parse import parse_qs, unquote, urlencode, urljoin, urlsplit

from app.web import site
from tests.support.clients import ok
from tests.support.pages import Visitor, values_of
from tests.support.photos import picture, send_photo

HOSTILE = "<x-evil onclick='alert(1)'>\"Ana\" & Co</x-evil>"
ROUTES = [route for pages in site.PAGES for route in pages.routes]
# A route is opened once for each set of names in its query, up to this many.
VARIANTS = 4


def route_of(url, method="GET"):
    path = unquote(urlsplit(url).path)
    return next(
        (each.path for each in ROUTES if method in each.methods and each.path_regex.match(path)), None
    )


def crawl(visitor, *starts):
    """By route: the pages seen. A form that only asks is sent as it is."""
    found, tried, queue = defaultdict(list), set(), deque(starts)
    while queue:
        url = queue.popleft()
        route, variant = route_of(url), frozenset(parse_qs(urlsplit(url).query))
        if route in (None, "/language/{code}") or (route, variant) in tried or len(found[route]) >= VARIANTS:
            continue
        tried.add((route, variant))
        found[route].append(page := visitor.get(url))
        page.url = url
        links = [link.get("href") or link["src"] for link in page.html.select("a[href], main img")]
        for form in page.html.select("form[method=get]"):
            if route_of(action := urljoin(url, form["action"])) != route:
                links.append(f"{action}?{urlencode(values_of(form), doseq=True)}")
        queue.extend(urljoin(url, link) for link in links)
    return found


class Explorer(Visitor):
    """`own` is what the paths of the pages begin with that are examined as this person."""

    def __init__(self, api, starts, own, **options):
        super().__init__(api, **options)
        self.starts, self.own = starts, own

    def owns(self, route):
        return route == self.starts[0] or route.startswith(self.own)

    def crawl(self):
        return crawl(self, *self.starts)

    def forms(self):
        """By method and route: a page, and a form on it."""
        found = {}
        for page in (page for pages in self.crawl().values() for page in pages):
            for form in page.html.select("form"):
                method = form["method"].upper()
                if route := route_of(urljoin(page.url, form.get("action", "")), method):
                    found.setdefault((method, route), (page, form))
        return found


def fill_city(council, carrier, warden, time, work, requests=6):
    """Ends at 09:05 on the clients' usual date. Every name that a user chooses is `HOSTILE`."""
    council.city(name=HOSTILE, approve_confirmed=True)
    peak = {"weekdays": ["Mo", "Tu"], "start": "08:00", "end": "10:00", "free_minutes": 5, "per_minute": 4}
    tariffs = {
        "currency": "EUR",
        "items": [{"per_minute": 2}, peak],
        "no_show_fee": 500,
        "late_cancel_fee": 200,
    }
    ok(council.put("/v1/admin/tariffs", tariffs))
    ok(council.patch(f"/v1/admin/carriers/{carrier.id}", {"name": HOSTILE}))
    hours, mine = "Mo-Sa 07:00-20:00", {"reference": HOSTILE}
    nightly = council.nightly(max(1, requests // 20), code="#1 N?", name=HOSTILE, hours=hours)
    near = council.area(2, code="#2 F?", name=HOSTILE, lat=48.851, hours=hours, max_stay_minutes=60)
    far = council.area(1, code="#3", name="Mill Yard", lat=48.853, lon=2.354)
    vans = [carrier.vehicle(f"AB{number:03}", kind="van") for number in range(requests // 2 + 2)]
    after, now = "2027-03-17", time.now
    time.set("2027-02-26T09:00")
    carrier.book(far, "2027-02-26T09:00", **mine)
    time.now = now
    ok(
        council.post(
            f"/v1/admin/charges/{carrier.all('/v1/charges')[0]['id']}/credits",
            {"reason": HOSTILE, "amount": 1},
        ),
        201,
    )
    ok(council.post("/v1/admin/statements", {"month": "2027-02"}), 201)

    def wishes(day):
        return [
            carrier.wish(
                nightly,
                f"{day}T{9 + n % 2 * 3:02}:{n % 5:02}",
                vehicle=vans[n // 2],
                **mine,
            )
            | ({"max_shift_minutes": 0} if n in (1, 3) else {})
            for n in range(requests)
        ]

    for day in carrier.day, after:
        ok(carrier.post("/v1/requests/batch", {"items": wishes(day)}), 201)
    series = {"area": nightly, "earliest": "16:00", "latest": "16:30", "minutes": 20, "until": "2027-03-31"}
    ok(carrier.post("/v1/standing-requests", series | mine), 201)
    rule = {"stops": [{"area": nightly, "minutes": 10}], "start": {"earliest": "17:00"}, "until": after}
    ok(carrier.post("/v1/standing-tours", rule | mine), 201)
    asked = {"date": after, "stops": [{"area": nightly, "minutes": 10, "earliest": f"{after}T15:00"}]}
    ok(carrier.post("/v1/tour-requests", asked | mine), 201)
    council.start_allocation()
    work()
    council.start_allocation(dry_run=True, objective="max_shift")
    work()

    for day in carrier.day, after:
        stops = [{"area": area, "minutes": 15} for area in (near, far)]
        tour = {"date": day, "vehicle": vans[-2], "stops": stops, "start": {"earliest": f"{day}T14:00"}}
        ok(carrier.post("/v1/tours", tour | mine), 201)
    parked = carrier.book(near, "09:00", vehicle=vans[-1], **mine)
    carrier.book(far, f"{after}T10:00", vehicle=vans[-1], **mine)
    carrier.wait(far, f"{after}T10:00", max_shift_minutes=0, **mine)
    closure = {"start": f"{after}T18:00", "end": f"{after}T19:00", "reason": HOSTILE}
    for area in nightly, near, far:
        ok(
            council.post(f"/v1/admin/areas/{area.replace('#', '%23').replace('?', '%3F')}/closures", closure),
            201,
        )
    ok(carrier.post("/v1/webhooks", {"url": "https://hooks.example.org/baybook"}), 201)
    ok(carrier.post("/v1/calendars", {}), 201)

    time.set(f"{carrier.day}T09:05")
    carrier.tap(parked, "check-in")
    ok(carrier.try_tap(parked, "spot-taken", plate="ZZ99", note=HOSTILE), 201)
    seen = {"plate": "ZZ99", "area": near, "note": HOSTILE}
    ok(send_photo(warden, ok(warden.post("/v1/enforcement/violations", seen), 201), picture()))
    ok(carrier.patch("/v1/carrier", {"phone": "+44 20 7946 0000"}))
    links = carrier.tap(parked, "link")["url"], ok(carrier.post(f"/v1/vehicles/{vans[-2]}/link"))["url"]
    return ["/sign/%232%20F%3F", *(urlsplit(link).path for link in links)]
