"""What a page says of mail. Without a mail server none leaves, and no page may say that it did."""

from fastapi import Response

from app.core.languages.language import _
from app.core.settings import settings
from app.notify.mail import outbox
from app.web.visit import Done, Visit


def invited(visit: Visit, back: str, email: str, link: str, done: str = "") -> Response | Done:
    """The answer to a form that invited somebody. `done` says what else it did.

    The link proves that its holder reads that address's mail. So only the council is given it: a dispatcher
    could use it to take a stranger's address, or to learn whether that has an account.
    """
    if settings().smtp_url:
        notice = _("An invitation is on its way to %(email)s.") % {"email": email}
        return Done(back, f"{done} {notice}".strip())
    visit.instead = Done(back, _("That invitation was made already. For a new link, invite them again."))
    shown = link if visit.account.is_staff else None
    return visit.page("accounts/invitation.html", back=back, email=email, link=shown, done=done)


def with_warning(visit: Visit, notice: str) -> str:
    """Tells the council when whatever it just did wrote a mail that will reach nobody."""
    by_staff = visit.sign_in is not None and visit.account.is_staff
    if settings().smtp_url or not by_staff or not outbox.has_posted(visit.db):
        return notice
    warning = _("No mail server is set up, so no e-mail was sent. Tell them yourself.")
    return f"{notice} {warning}".strip()
