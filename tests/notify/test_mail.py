import ssl
from email import message_from_bytes, policy

import pytest
import trustme
from aiosmtpd.smtp import AuthResult

from app.booking.allocations.digest import write_digests
from app.core.db.database import in_transaction
from app.notify.mail import transport
from app.notify.mail.sending import send_due
from tests.support.clients import ok, refused
from tests.support.mail_server import MailServer


@pytest.fixture
def server(configure):
    made = MailServer().start()
    configure(smtp_url=made.url, mail_from="Kerb office <kerb@city.test>")
    yield made
    made.stop()


def hit_by_a_closure(council, *carriers, **booking):
    area = council.area(spots=9, lat=40)
    for each in carriers:
        each.book(area, "10:00", **booking)
    council.close(area, "10:00", "10:30", confirm=True)


def test_each_carrier_gets_one_digest_once_the_whole_night_is_over(
    council, carrier, rival, server, time, work
):
    first, second = council.nightly(hours="09:00-12:00", name="Rue Mélanie"), council.nightly()
    carrier.request(first, "09:00", minutes=10, max_shift_minutes=0, vehicle=carrier.vehicle("V1"))
    carrier.request(first, "09:00", reference="Order 7")
    carrier.request(second, "09:00")
    rival.request(second, "15:00", max_shift_minutes=0)
    council.close(second, "15:00", "16:00")
    council.start_allocation(areas=[first])
    work()
    council.start_allocation(areas=[second])
    for step in lambda: None, work, work:
        step()
        in_transaction(write_digests)
        send_due()
    theirs, mine = sorted(server.texts(), key=lambda text: "Mélanie" in text)
    for words in (
        "2 on time, 1 moved, 0 declined",
        "V1\r\n- 09:00-09:10 Rue Mélanie",
        "09:10-09:30 Rue Mélanie, Order 7 (moved: you asked",
    ):
        assert words in mine
    assert "1 declined" in theirs
    assert "is not open" in theirs
    assert {message["Subject"] for _, message in server.received} == {"Your bookings for 2027-03-16"}


def test_a_change_by_the_council_is_one_message_to_each_carrier_that_it_hits(council, carrier, rival, server):
    hit_by_a_closure(council, carrier, carrier, rival)
    send_due()
    assert sorted(message["Subject"] for _, message in server.received) == [
        f"The council changed {count} of your bookings" for count in (1, 2)
    ]
    assert all("Roadworks" in text and "2027-03-16 09:40-10:00" in text for text in server.texts())


def test_a_name_with_a_line_break_adds_no_header_and_no_line(council, carrier, server):
    ok(
        council.patch(
            f"/v1/admin/carriers/{carrier.id}", {"name": "<b>Ana</b>\r\nBcc: spy@example.org\u2028X: 1"}
        )
    )
    council.city(name="Town\nBcc: spy@example.org")
    hit_by_a_closure(council, carrier, reference="=SUM(A1)\r\n.\r\nQUIT")
    send_due()
    ((recipients, message),) = server.received
    assert (recipients, message["Bcc"], message.get_content_type()) == (
        ["vans@example.org"],
        None,
        "text/plain",
    )
    assert "To <b>Ana</b> Bcc: spy@example.org X: 1" in message.get_content().splitlines()
    assert "(=SUM(A1) . QUIT)" in message.get_content()
    refused(
        council.patch(f"/v1/admin/carriers/{carrier.id}", {"email": "=?utf-8?q?a=0ABcc?=@example.org"}),
        422,
        "invalid",
    )


def test_a_server_that_is_down_loses_no_message(council, carrier, server, time):
    server.stop()
    hit_by_a_closure(council, carrier)
    for _ in range(30):
        send_due()
        time.advance(minutes=5)
    (waiting,) = council.all("/v1/admin/mail", unsent=True)
    assert (waiting["attempts"], "refused" in waiting["error"]) == (30, True)
    server.start()
    send_due()
    send_due()
    assert (len(server.received), council.all("/v1/admin/mail", unsent=True)) == (1, [])


def test_a_refused_address_holds_up_nobody_and_is_reached_once_it_is_mended(
    council, carrier, rival, server, time
):
    path = f"/v1/admin/carriers/{carrier.id}"
    server.unknown.add(ok(council.patch(path, {"email": "typo@example.org"}))["email"])
    hit_by_a_closure(council, carrier, rival)
    send_due()
    ok(council.patch(path, {"email": "right@example.org"}))
    time.advance(seconds=5)
    send_due()
    assert [recipients for recipients, _ in server.received] == [["vans@example.org"], ["right@example.org"]]


def test_a_password_goes_only_over_checked_tls(council, carrier, configure, monkeypatch, tmp_path, time):
    authority, tls, seen = trustme.CA(), ssl.create_default_context(ssl.Purpose.CLIENT_AUTH), []
    authority.issue_cert("127.0.0.1").configure_cert(tls)

    def note(server, session, envelope, mechanism, login):
        seen.append(tuple(login))
        return AuthResult(success=True)

    server = MailServer(tls_context=tls, authenticator=note, auth_required=True).start()
    try:
        configure(smtp_url=server.url.replace("//", "//kerb:p%40ss@"))
        hit_by_a_closure(council, carrier)
        send_due()
        assert (seen, "CERTIFICATE" in council.all("/v1/admin/mail")[0]["error"]) == ([], True)
        authority.cert_pem.write_to_path(tmp_path / "ca.pem")
        monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "ca.pem"))
        time.advance(seconds=5)
        send_due()
        assert (seen, len(server.received)) == ([(b"kerb", b"p@ss")], 1)
    finally:
        server.stop()


def test_without_a_server_mail_goes_to_a_folder_and_the_log_says_so(
    council, carrier, configure, tmp_path, caplog
):
    configure(data_dir=tmp_path)
    hit_by_a_closure(council, carrier)
    send_due()
    (file,) = (tmp_path / "mail").iterdir()
    assert message_from_bytes(file.read_bytes(), policy=policy.default)["To"] == "vans@example.org"
    assert f"BAYBOOK_SMTP_URL is not set, so a mail was written to {file}" in caplog.text


def test_a_550_is_final_and_shown_and_a_452_is_tried_again(council, carrier, rival, server, time):
    for each, address, box in (
        (carrier, "gone@example.org", server.unknown),
        (rival, "full@example.org", server.full),
    ):
        box.add(ok(council.patch(f"/v1/admin/carriers/{each.id}", {"email": address}))["email"])
    hit_by_a_closure(council, carrier, rival)
    for _ in range(3):
        send_due()
        time.advance(days=1)
    unsent = {mail["carrier"]: mail for mail in council.all("/v1/admin/mail", unsent=True)}
    assert [(unsent[each.id]["attempts"], unsent[each.id]["given_up"]) for each in (carrier, rival)] == [
        (1, True),
        (3, False),
    ]
    assert "550" in unsent[carrier.id]["error"]
    assert 'baybook_queue_length{queue="mail"} 1.0' in council.get("/metrics").text


def test_a_domain_with_accents_is_reached_without_smtputf8(council, carrier, configure):
    server = MailServer(enable_SMTPUTF8=False).start()
    try:
        configure(smtp_url=server.url, mail_from='"Área, Norte" <kerb@coruña.test>')
        ok(council.patch(f"/v1/admin/carriers/{carrier.id}", {"email": "info@logística.es"}))
        hit_by_a_closure(council, carrier)
        send_due()
    finally:
        server.stop()
    ((recipients, message),) = server.received
    assert recipients == ["info@logística.es".replace("logística", "logística".encode("idna").decode())]
    assert message["From"] == '"Área, Norte" <kerb@xn--corua-rta.test>'


@pytest.mark.parametrize("without", ["PLAIN", "LOGIN"])
def test_a_password_may_have_any_letter_and_starttls_has_its_own_port(
    council, carrier, configure, monkeypatch, tmp_path, without
):
    authority, tls = trustme.CA(), ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    authority.issue_cert("127.0.0.1").configure_cert(tls)
    authority.cert_pem.write_to_path(tmp_path / "ca.pem")
    monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "ca.pem"))

    def check(server, session, envelope, mechanism, login):
        return AuthResult(success=tuple(login) == (b"kerb", "contraseña".encode()))

    server = MailServer(
        tls_context=tls, authenticator=check, auth_required=True, auth_exclude_mechanism=[without]
    ).start()
    try:
        assert transport.PORTS["smtp+starttls"] == 587
        monkeypatch.setitem(transport.PORTS, "smtp+starttls", server.port)
        configure(smtp_url="smtp+starttls://kerb:contraseña@127.0.0.1")
        hit_by_a_closure(council, carrier)
        send_due()
    finally:
        server.stop()
    assert len(server.received) == 1
