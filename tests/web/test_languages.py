"""If the first test fails, run `scripts/catalogue` and translate the entries that it leaves empty."""

import json
import re
from email import message_from_bytes, policy
from urllib.parse import urljoin

import pytest

from app.booking.allocations.digest import write_digests
from app.cli import catalogue
from app.core.db.database import in_transaction
from app.core.errors import Problem
from app.core.languages import language
from app.core.languages.language import MESSAGE, _, speaking
from app.core.languages.messages import as_minutes, message, restored, translated, value_of
from app.notify.mail.sending import send_due
from app.web.filters import word
from app.web.studies import EXAMPLES
from tests.support.clients import ok
from tests.support.crawling import HOSTILE
from tests.support.pages import Page, values_of

# Made of the words that patterns are made of.
NAME = "St. Anne from Gate 1 to 2, row 3"
TWO_TIER_EXAMPLE = (EXAMPLES / "two-tier.json").read_text()
BLANKS = re.compile(r"(%\(\w+\)[.\d]*\w|%%|\{\w+(?::[^{}]*)?\})")
# What `fill_city` and its people typed, the codes of the API, and names.
NOT_TRANSLATED = re.compile(
    r"Mill Yard|Test \w+|\S+@example\.org|https?://\S*"
    r"|\b(van|Tests|baybook|Excel|English|Español|Français|Europe/Paris|testclient)\b"
)


def forget_catalogues():
    language.languages.cache_clear()
    language._load.cache_clear()


@pytest.fixture(scope="module")
def entries():
    return catalogue.extracted()


@pytest.fixture
def catalogues(monkeypatch, tmp_path, entries):
    """An empty folder in place of the shipped catalogues."""
    monkeypatch.setattr(language, "CATALOGUES", tmp_path)
    monkeypatch.setattr(catalogue, "extracted", lambda: entries)
    forget_catalogues()
    yield tmp_path
    forget_catalogues()


@pytest.fixture
def mails(configure, tmp_path):
    def sent():
        configure(data_dir=tmp_path)
        send_due()
        files = (tmp_path / "mail").iterdir()
        messages = [message_from_bytes(file.read_bytes(), policy=policy.default) for file in files]
        return {message["Subject"]: message.get_content() for message in messages}

    return sent


@pytest.fixture
def spanish_carrier(council, carrier):
    ok(council.patch(f"/v1/admin/carriers/{carrier.id}", {"language": "es"}))
    return carrier


def in_spanish(text):
    with speaking("es"):
        return translated(text)


@pytest.fixture
def refusals(monkeypatch):
    """The message behind each refusal that the API has sent, of which a caller gets only the English."""
    seen, document = [], Problem.document
    monkeypatch.setattr(Problem, "document", lambda problem: seen.append(problem.detail) or document(problem))
    return seen


@pytest.mark.parametrize("code", ["es", "fr"])
def test_the_catalogue_is_complete_and_current(entries, code):
    shipped = catalogue.read(code)
    assert catalogue.untranslated(catalogue.updated(shipped, entries)) == []
    assert {(each.context, each.id) for each in shipped} == {(each.context, each.id) for each in entries}


@pytest.mark.parametrize("code", ["es", "fr"])
def test_no_sentence_is_mistaken_for_another(code):
    entries = [each for each in catalogue.read(code) if language.is_message(each) and not each.pluralizable]
    assert len(entries) > 450
    for entry in entries:
        # Numbers suit every blank, and are the same in all languages below a thousand.
        names = [blank[1] for blank in language.PLACEHOLDER.finditer(entry.id)]
        if not re.search(r"\{\w+:(long|\.2f)", entry.id):
            arguments = {name: number for number, name in enumerate(dict.fromkeys(names))}
            with speaking(code):
                shown = translated(message(entry.context.removeprefix(MESSAGE), entry.id, **arguments))
            assert shown == entry.string.format(**arguments)


@pytest.mark.parametrize(
    ("code", "words"),
    [("es", ["0 minutos", "1 minuto", "2 minutos"]), ("fr", ["0 minute", "1 minute", "2 minutes"])],
)
def test_each_language_has_its_own_plurals(code, words):
    with speaking(code):
        assert [translated(as_minutes(count)) for count in range(3)] == words


def test_a_name_is_never_translated_and_rewording_keeps_the_translation():
    reworded = message("no_spot_free_yet", "No room at {area} so far.", area="High St (No. 2 to 14)")
    stored = restored(reworded[:], json.loads(json.dumps(value_of(reworded))))
    assert in_spanish(stored).startswith("High St (No. 2 to 14) ")
    assert "plaza" in in_spanish(stored)


def test_a_reason_that_the_release_stored_stays_english():
    assert in_spanish(restored("It is a public holiday.", None)) == "It is a public holiday."


@pytest.mark.parametrize(
    ("header", "code"),
    [
        ("es-MX,es;q=0.9,en;q=0.8", "es"),
        ("de, en;q=0.4, ES;q=0.7", "es"),
        ("fr-BE, es;q=0.7", "fr"),
        ("en-GB,es;q=0.9", "en"),
        ("es;q=0, de", "en"),
        ("../es;;,*", "en"),
    ],
)
def test_a_browser_gets_the_language_that_it_likes_best(visitor, header, code):
    page = visitor(language=header).get("/login")
    assert (page.html.html["lang"], page.reply.headers["content-language"]) == (code, code)
    page.shows(
        {
            "en": "I forgot my password",
            "es": "He olvidado mi contraseña",
            "fr": "J'ai oublié mon mot de passe",
        }[code]
    )


def test_the_footer_beats_the_browser_and_the_account_beats_both(visitor):
    person = visitor(language="es")
    person.get("/nowhere").shows("No hay ninguna página", status=404)
    person.get(person.get("/login").html.select_one("footer a[lang=en]")["href"]).shows("I forgot")
    saved = person.signed_in("warden").get("/account").press("Save", language="es").shows("Guardado.")
    person.get("/people").shows("Su cuenta no puede", status=403)
    saved.press("Guardar", language="").shows("Saved.")


def test_a_date_and_a_status_read_as_spanish_does(visitor, council):
    council.area()
    visitor(language="es").get("/", date="2027-03-16").shows("Horas libres del martes, 16 de marzo")
    with speaking("es"):
        assert (word("declined"), _("Declined")) == ("Denegada", "Denegadas")


def test_a_form_is_refused_in_spanish_and_the_api_in_english(visitor, carrier):
    form = visitor(language="es").get("/apply")
    form.press("Enviar", name="Ana", email="no or yes").shows(
        "Rellene este campo.", "'no or yes' no es una dirección de correo", status=422
    )
    reply = carrier.post("/v1/vehicles", {"plate": "?"}, headers={"Accept-Language": "es"})
    assert "is not a plate" in reply.json()["detail"]


def test_real_refusals_keep_their_names_and_figures(council, carrier, refusals):
    area = council.area(spots=2, name=NAME, hours="08:00-12:00,14:00-19:00", vehicle_kinds=["van", "bike"])
    van, other = carrier.vehicle("V1", kind="van"), council.area(name="Mill Yard")
    council.drives({(other, area): 9})
    council.quotas({"per": "vehicle", "days_ahead": 3})
    council.close(area, "15:00", "16:00")
    carrier.book(area, "09:00", vehicle=van)
    replies = {
        f"{NAME} está cerrada a las 13:00. El 2027-03-16 su horario es 08:00-12:00 y 14:00-19:00.": (
            carrier.try_booking(area, "13:00", vehicle=van)
        ),
        f"{NAME} está cerrada del 2027-03-16 15:00 al 2027-03-16 16:00: Roadworks": (
            carrier.try_booking(area, "15:00", vehicle=van)
        ),
        f"{NAME} admite vehículos de tipo van o bike; indique el vehículo.": (
            carrier.try_booking(area, "10:00")
        ),
        f"V1 tiene reserva en {NAME} de 09:00 a 09:20, y el trayecto de Mill Yard a {NAME} dura 9 minutos.": (
            carrier.try_booking(other, "08:39", vehicle=van)
        ),
        "V1 puede reservar con 3 días de antelación; con esta serían 5.": (
            carrier.try_booking(other, "2027-03-20T09:00", vehicle=van)
        ),
    }
    for (spanish, reply), refusal in zip(replies.items(), refusals, strict=True):
        assert reply.json()["detail"].endswith(refusal)
        assert in_spanish(refusal) == spanish


def test_the_nights_reasons_and_digest(council, spanish_carrier, rival, allocate, mails, visitor):
    area, carrier = council.nightly(name=NAME, hours="09:00-12:00"), spanish_carrier
    council.close(area, "11:00", "12:00")
    rival.request(area, "09:00", minutes=10, max_shift_minutes=0)
    moved = carrier.request(area, "09:00", reference="Make a new one.")
    declined = carrier.request(area, "11:30", max_shift_minutes=5)
    allocate()
    reason = (
        f"{NAME} no está abierta para una reserva de 20 minutos que empiece entre las 11:25 y las 11:35. "
        "Usted admitió un desplazamiento máximo de 5 minutos. "
        "Lo que queda libre ya se puede reservar por orden de llegada."
    )
    dispatcher = visitor(language="es").signed_in("carrier", carrier.id)
    dispatcher.get(f"/carrier/requests/{declined['id']}").shows(reason)
    assert "is not open for a booking of 20 minutes" in carrier.answer(declined)["reason"]
    dispatcher.get(f"/carrier/requests/{moved['id']}").shows(
        "Pidió empezar entre las 09:00 y las 09:00, y se le desplazó 10 minutos. "
        f"{NAME} no tenía entonces ninguna plaza libre durante 20 minutos. "
        "Estuvo llena 10 de los 20 minutos que podía usar su reserva."
    )

    in_transaction(write_digests)
    sent = mails()
    assert "1 on time" in sent["Your bookings for 2027-03-16"]
    digest = sent["Sus reservas para el 2027-03-16"]
    assert digest.startswith("A la atención de Test carrier")
    assert reason in digest
    assert f"09:10-09:30 {NAME}, Make a new one. (desplazada: pidió empezar" in digest


def test_notices_follow_the_carrier_and_invitations_the_page(council, spanish_carrier, rival, visitor, mails):
    area = council.area(spots=2, name=NAME)
    for each in spanish_carrier, rival:
        each.book(area, "10:00")
    council.close(area, "10:00", "10:30", confirm=True)
    limit = f"/v1/admin/carriers/{spanish_carrier.id}/limit"
    ok(council.put(limit, {"reason": "Late and rude."}))
    ok(council.delete(limit))
    officer = visitor(language="es").signed_in("admin")
    officer.get("/people").press("Enviar", name="Ana", email="ana@example.org")

    sent = mails()
    assert "is now at" in sent["The council changed 1 of your bookings"]
    notice = sent["El ayuntamiento ha cambiado 1 de sus reservas"]
    assert f"ha cerrado {NAME} del 2027-03-16 10:00 al 2027-03-16 10:30: Roadworks" in notice
    assert f"10:00-10:20 pasa a {NAME}, 2027-03-16 09:40-10:00." in notice
    assert "hasta nuevo aviso: Late and rude. Mientras tanto" in sent["Sus reservas están limitadas"]
    assert "Ya puede volver a enviar" in sent["Se ha levantado su limitación"]
    assert "Elija su contraseña en un plazo de 7 días" in sent["Su cuenta para las zonas de carga y descarga"]


def test_the_faults_and_notes_of_files(council, carrier, refusals, visitor):
    def send(client, path, text):
        return client.http.post(path, content=text, headers={"Authorization": f"Bearer {client.key}"}).json()

    area = council.nightly()
    rows = f"area,date,earliest,latest,minutes\n{area},2027-03-16,9:00,9:30,it is; a total\n"
    rows += f"{area},03/04/2027,9:00,9:30,20\n{area},2027-03-16,9:00,9:30,0\n"
    assert send(carrier, "/v1/uploads/requests", rows)["detail"].startswith("Nothing was stored. Row 2:")
    assert in_spanish(refusals[-1]) == (
        "No se ha guardado nada. "
        "Fila 2: minutes es 'it is; a total'; debe ser un número de 18 cifras como máximo. "
        "Fila 3: date es '03/04/2027'; puede ser el 3 de abril o el 4 de marzo, "
        "y ninguna otra fila lo aclara; indique si va primero el día o el mes (opción date_order). "
        "Fila 4: minutes es '0': Debe ser 1 o más."
    )
    areas = "code,name,spots\n" + "".join(f"Z{number},Quay {number},2\n" for number in range(12))
    places = ", ".join(f"fila {number}" for number in range(2, 12))
    form = visitor(language="es").signed_in("admin").get("/council/areas/import")
    form.press("Vista previa", file=areas.encode()).shows(
        f"No se indica horario, así que la zona está siempre abierta ({places} y 2 más)."
    )


def test_the_script_keeps_translations_and_a_slip_falls_back_to_english(catalogues, capsys):
    catalogue.main(["fr"])
    french = catalogue.read("fr")
    french["Save"].string, french["Remove %(name)s?"].string = "Enregistrer", "Retirer %(nom)s ?"
    french.add("Gone from the source", "Disparu")
    french.delete("{area} has no spot free yet.", context := f"{MESSAGE}no_spot_free_yet")
    french.add("An older wording at {area}.", "Pas de place à {area}.", context=context)
    catalogue.write(french)
    catalogue.main([])
    assert "shown in English: Remove %(name)s?" in capsys.readouterr().out
    assert "Disparu" not in (catalogues / "fr.po").read_text()
    with speaking("fr"):
        assert (_("Save"), _("Remove %(name)s?"), _("Close")) == ("Enregistrer", "Remove %(name)s?", "Close")
        assert (
            translated(message("no_spot_free_yet", "{area} is full.", area="Quay")) == "Pas de place à Quay."
        )
    with pytest.raises(SystemExit):
        catalogue.main(["../xx"])
    assert [file.name for file in catalogues.iterdir()] == ["fr.po"]


@pytest.fixture
def greek(entries, request):
    """Every Latin letter of the English becomes a Greek one, so what stays Latin was never marked."""

    def in_greek(text):
        parts = BLANKS.split(text)
        parts[::2] = [re.sub("[A-Za-z]", "λ", part) for part in parts[::2]]
        return "".join(parts)

    shipped = [catalogue.updated(catalogue.read(code), entries) for code in ("es", "fr")]
    request.getfixturevalue("catalogues")
    made_up = catalogue.updated(catalogue.read("el"), entries)
    for entry in (entry for entry in made_up if entry.id):
        entry.string = tuple(map(in_greek, entry.id)) if entry.pluralizable else in_greek(entry.id)
    for each in made_up, *shipped:
        catalogue.write(each)
    forget_catalogues()


def test_one_file_adds_a_language_and_every_page_speaks_it(full_city, greek):
    english, routes = {}, set()
    for person in full_city.values():
        person.http.headers["Accept-Language"] = "el"
        for route, pages in person.crawl().items():
            english |= {text: route for page in pages if page.text for text in english_on(page)}
            for code in ("es", "fr") if pages[0].text and route not in routes else ():
                reply = person.http.get(pages[0].url, headers={"Accept-Language": code})
                assert (reply.status_code, reply.headers["content-language"]) == (200, code), route
                routes.add(route)
    assert not english, "\n".join(f"{route}: {text}" for text, route in english.items())
    assert len(routes) > 40


def test_every_refused_form_speaks_it(full_city, greek):
    english, refused = {}, 0
    for person in full_city.values():
        person.http.headers["Accept-Language"] = "el"
        for (method, route), (page, form) in person.forms().items():
            typed = form.select(
                "textarea, input[name]:not([type=hidden], [type=checkbox], [type=radio], [type=file])"
            )
            if method == "POST" and typed:
                sent = values_of(form) | {control["name"]: "?" * 2100 for control in typed}
                answer = Page(person, person.http.post(urljoin(page.url, form.get("action", "")), data=sent))
                refused += answer.status >= 400
                english |= dict.fromkeys(english_on(answer), route)
    assert not english, "\n".join(f"{route}: {text}" for text, route in english.items())
    assert refused > 20


def test_every_mail_speaks_it(greek, council, carrier, rival, visitor, allocate, mails):
    ok(council.patch(f"/v1/admin/carriers/{carrier.id}", {"language": "el"}))
    area = council.nightly(name="Mill Yard", hours="09:00-12:00")
    for start in "09:00", "09:00", "11:50":
        carrier.request(area, start, max_shift_minutes=0 if start == "11:50" else 60)
    allocate()
    in_transaction(write_digests)
    closure = {"start": carrier.at("09:00"), "end": carrier.at("11:30"), "reason": "Test works"}
    ok(council.post(f"/v1/admin/areas/{area}/closures", closure, confirm=True), 201)
    ok(council.put(limit := f"/v1/admin/carriers/{carrier.id}/limit", {"reason": "Test reason"}))
    ok(council.delete(limit))
    stranger, officer = visitor(language="el"), visitor(language="el").signed_in("admin")

    def send(person, page, action, **typed):
        form = person.get(page).html.select_one(f"main form[method=post]{action}")
        url = urljoin(page, form.get("action", ""))
        assert person.http.post(url, data=values_of(form) | typed).status_code == 200

    send(stranger, "/forgot", "", email=officer.email)
    for answer, typed in ("approve", {}), ("decline", {"reason": "Test reason"}):
        send(stranger, "/apply", "", company="Test firm", name="Test person", email=f"{answer}@example.org")
        send(officer, "/council/carriers", f"[action$={answer}]", **typed)
    council.city(name="Test city")

    sent = mails()
    assert len(sent) == 7
    for subject, body in sent.items():
        assert not re.search("[a-z]{3}", NOT_TRANSLATED.sub("", f"{subject} {body}")), body


def english_on(page):
    for verbatim in page.html.select("code, pre, textarea, datalist, [translate=no]"):
        verbatim.clear()
    if re.match(r"/council/studies/[\da-f-]{36}", page.path):
        # The places and goods of the example.
        for cell in page.html.select("td"):
            if all(f'"{name}"' in TWO_TIER_EXAMPLE for name in cell.text.split(", ")):
                cell.clear()
    labels = "aria-label", "placeholder", "title", "alt", "data-confirm"
    texts = [tag[label] for tag in page.html.find_all() for label in labels if label in tag.attrs]
    for text in *texts, *page.html.html.stripped_strings:
        if re.search("[a-z]{3}", NOT_TRANSLATED.sub("", text.replace(HOSTILE, ""))):
            yield text
