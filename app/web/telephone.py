"""The page on which a dispatcher gives the number that drivers can call."""

from fastapi import Response

from app.core.languages.language import _
from app.council.carriers import routes
from app.council.carriers.schemas import OwnPatch
from app.web.pages import Pages
from app.web.visit import Done, Visit

pages = Pages("/carrier/telephone", routes.own.roles)


@pages.get()
def show_telephone(visit: Visit) -> Response:
    return visit.page("driver/telephone.html", phone=visit.run(routes.get_my_details).phone)


@pages.post(again=show_telephone)
def set_telephone(visit: Visit) -> Done:
    if phone := visit.run(routes.change_my_details, body=visit.read(OwnPatch)).phone:
        return Done(visit.path, _("Your drivers' pages now offer to call %(phone)s.") % {"phone": phone})
    return Done(visit.path, _("Your drivers' pages now show no number."))
