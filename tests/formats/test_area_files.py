"""Cities' files, in the shapes in which they are published. The expected values are worked out by hand."""

import json
from datetime import UTC, datetime
from io import BytesIO
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from opening_hours import OpeningHours
from xlsxwriter import Workbook

from app.formats.areas.listing import ReadOptions
from app.formats.areas.reading import read_areas
from app.formats.errors import BadFile

NOW = datetime(2027, 3, 15, 11, tzinfo=UTC)
# A ten-thousandth of a degree of latitude is 11.1 m.
LINE = {"type": "LineString", "coordinates": [[2.35, 48.85], [2.35, 48.8502]]}


def read(content, **options):
    if not isinstance(content, bytes):
        content = (content if isinstance(content, str) else json.dumps(content)).encode()
    return read_areas(content, ReadOptions(NOW, ZoneInfo("Europe/Paris"), **options))


def only(content, **options):
    listing = read(content, **options)
    assert listing.faults == []
    (entry,) = listing.entries
    return entry


def notes(content, **options):
    return " ".join(read(content, **options).notes())


def feature(geometry, **properties):
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def collection(*features, **more):
    return {"type": "FeatureCollection", "features": list(features), **more}


@pytest.mark.parametrize(
    ("written", "hours"),
    [
        ("Mo-Fr 08:00-12:00; PH off", "Mo-Fr 08:00-12:00; PH off"),
        ("Mon-Sat 8.30am-6.30pm", "Mo-Sa 08:30-18:30"),
        ("mon-fri 08:30-18:30, sat 09:00-13:00", "Mo-Fr 08:30-18:30; Sa 09:00-13:00"),
        ("Monday to Friday 7 a.m. - 10 a.m. and 4-7pm", "Mo-Fr 07:00-10:00,16:00-19:00"),
        ("7AM-6PM M-F", "Mo-Fr 07:00-18:00"),
        ("8am - noon except Sundays", "Mo-Sa 08:00-12:00"),
        ("0700-1900 weekdays", "Mo-Fr 07:00-19:00"),
        ("1900-2300", "19:00-23:00"),
        ("At any time", "24/7"),
        ("Mon-Sat 24 hours", "Mo-Sa 00:00-24:00"),
        ("Fri 10pm-6am", "Fr 22:00-24:00; Sa 00:00-06:00"),
        ("du lundi au samedi de 7h à 19h30", "Mo-Sa 07:00-19:30"),
        ("7h-11h / 14h-16h sauf dimanches et jours fériés", "Mo-Sa 07:00-11:00,14:00-16:00; PH off"),
        ("24h/24 7j/7", "24/7"),
        ("Mar 08:00-12:00", "Tu 08:00-12:00"),
        ("L-V de 8 a 14 h y de 16 a 20 h; S de 8 a 14 h", "Mo-Fr 08:00-14:00,16:00-20:00; Sa 08:00-14:00"),
        ("De lunes a sábado de 8:00 a 24 h", "Mo-Sa 08:00-24:00"),
        ("Laborables de 9 a 13h", "Mo-Sa 09:00-13:00; PH off"),
        ("L, X y V 08:00-11:00", "Mo,We,Fr 08:00-11:00"),
        ('[{"days_of_week":["sat"],"times_of_day":[["09:00","12:00"]]}]', "Sa 09:00-12:00"),
    ],
)
def test_hours_are_read_as_signs_give_them(written, hours):
    assert only(collection(feature(LINE, horario=written))).values["hours"] == hours


@pytest.mark.parametrize(
    "written", ["8-6", "market days 8am-1pm", "Mon 8am-1pm, Sat", "25h-26h", "festivos 8-14"]
)
def test_hours_in_doubt_are_never_guessed(written):
    content = collection(feature(LINE, horario=written))
    assert only(content).values["hours"] is None
    assert "stays closed" in notes(content)


@pytest.mark.parametrize("start", ["8:30", "08:30:00", "8h30", "8.30", "8:30 AM", "0830"])
def test_a_start_and_an_end_make_hours(start):
    entry = only(f"rue;jours;heure début;heure fin\nRue Ney;lun-ven;{start};19\n")
    assert entry.values["hours"] == "Mo-Fr 08:30-19:00"


@pytest.mark.parametrize(
    ("heading", "text", "minutes"),
    [
        ("Maximum Stay", "40 mins", 40),
        ("Maximum Stay", "1 hour 30 minutes", 90),
        ("Time limit", "20 mins no return within 1 hour", 20),
        ("Max stay (hours)", "1.5", 90),
        ("Durée max", "00:20:00", 20),
        ("Tiempo máximo", "sin límite", None),
    ],
)
def test_a_longest_stay_is_read_in_its_unit(heading, text, minutes):
    assert only(f"street,{heading}\nA,{text}\n").values["max_stay_minutes"] == minutes


def test_a_spanish_list_under_a_title():
    listing = read(
        "Zona;;\n\nCódigo;Calle;Número;Nº plazas;Longitud;Latitud;Longitud (m);Tipo;Estado;Barrio\n"
        "007;Calle Mayor;12;3;-3,7101;40,4155;21,5;Carga y descarga;Alta;Sol\n"
        "008;Calle Mayor;14;1;-3,7102;40,4155;5;PMR;Alta;Sol\n"
        "009;Calle Mayor;16;1;-3,7103;40,4155;5;Carga y descarga;Baja;Sol\n".encode("cp1252")
    )
    (entry,) = listing.entries
    assert (entry.code, entry.point, entry.metres) == ("007", (-3.7101, 40.4155), 21.5)
    assert entry.values == {"name": "Calle Mayor 12", "spots": 3}
    assert [place for place, _ in listing.skipped] == ["row 5", "row 6"]
    assert listing.unread == ["Barrio"]


def test_longitud_without_a_latitude_is_a_length():
    entry = only("direccion;longitud\nCalle Mayor 1;15\n")
    assert (entry.point, entry.metres) == (None, 15)


def test_a_workbook_is_searched_for_its_sheet_of_areas():
    file = BytesIO()
    with Workbook(file) as book:
        book.add_worksheet().write_row(0, 0, ["Name", "Loading bays of the borough"])
        sheet = book.add_worksheet()
        sheet.write_row(2, 0, ["Bay ref", "Road name", "Spaces", "Latitude", "Longitude", "From", "To"])
        sheet.write_row(3, 0, ["0042", "High Street", 2, 51.501, -0.125])
        sheet.write_row(3, 5, [8.5 / 24, 18 / 24], book.add_format({"num_format": "hh:mm"}))
        sheet.write_row(4, 0, [None, "Total", 2])
    entry = only(file.getvalue())
    assert (entry.code, entry.point) == ("0042", (-0.125, 51.501))
    assert entry.values == {"name": "High Street", "spots": 2, "hours": "08:30-18:00"}


def test_columns_are_judged_by_what_they_hold():
    listing = read(
        "Location,Road Name,From,To,Shape,Number of Bays\n"
        '"(51.501, -0.125)",High Street,Mill Lane,Church Row,Polygon,2\n'
    )
    (entry,) = listing.entries
    assert (entry.point, entry.values) == ((-0.125, 51.501), {"name": "High Street", "spots": 2})
    assert listing.unread == ["From", "To", "Shape"]


def test_two_positions_that_differ_are_noted():
    assert "they differ" in notes(
        collection(feature({"type": "Point", "coordinates": [2, 48]}, lat=2, lon=48))
    )


def test_totals_and_remarks_under_a_table_are_no_areas():
    content = "id,rue,places,lat,lon\n1,Rue Ney,2,45.7,4.8\nTotal,,2,45.7,4.8\nSource : la mairie,,,,\n"
    assert (only(content).code, len(read(content).skipped)) == ("1", 2)


@pytest.mark.parametrize(
    "header",
    [
        "Loading Bay ID,Loading Bay Name,No. of spaces",
        "Code de l'aire,Nom de l'aire,Nb. de places",
        "ID zona,Nombre de la zona,Núm. plazas",
    ],
)
def test_common_headings_in_three_languages(header):
    entry = only(f"{header}\n07,Halles,2\n")
    assert (entry.code, entry.values) == ("07", {"name": "Halles", "spots": 2})


def test_the_caller_maps_other_columns():
    content = "K,Wo,Anzahl,type\n5,Marktplatz,2,Taxi\n"
    entry = only(content, columns={"code": "K", "name": "wo", "spots": "Anzahl", "use": ""})
    assert (entry.code, entry.values) == ("5", {"name": "Marktplatz", "spots": 2})
    with pytest.raises(BadFile, match="no column 'Anzal' to give spots; is 'Anzahl' meant"):
        read(content, columns={"name": "Wo", "spots": "Anzal"})


# Lambert-93 is defined by its origin: 700000, 6600000 is 3 degrees east, 46.5 north.
ORIGIN = {"type": "Point", "coordinates": [700000, 6600000]}


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("nom;x;y\nA;700000;6600000\n", {"crs": 2154}),
        ("nom;X_L93;Y_L93\nA;700 000,00;6.600.000,00\n", {}),
        ("nom;x;y;EPSG\nA;700000;6600000;2154\n", {}),
        ('nom,wkt\nA,"SRID=2154;POINT Z (700000 6600000 12)"\n', {}),
        (collection(feature(ORIGIN), crs={"properties": {"name": "urn:ogc:def:crs:EPSG::2154"}}), {}),
        (collection(feature(ORIGIN), crs={"properties": {"name": "urn:ogc:def:crs:EPSG:6.6:2154"}}), {}),
        ('nom,geo_point_2d\nA,"46.5, 3.0"\n', {}),
        ('nom,GEOM_XY\nA,"[3.0,46.5]"\n', {}),
        ("nom;lat;lon\nA;46°30'N;3°0'0\"E\n", {}),
        ("nom;x;y;lat;lon\nA;700000;6600000;46,5;3\n", {}),
        ([{"nom": "A", "geo_point_2d": {"lon": 3, "lat": 46.5}}], {}),
    ],
)
def test_every_way_to_give_a_position(content, options):
    assert only(content, **options).point == pytest.approx((3, 46.5), abs=1e-6)


def test_projected_coordinates_need_their_system():
    assert "option crs" in read(collection(feature(ORIGIN))).faults[0][1]
    assert "outside the region" in read("nom;x;y\nA;6600000;700000\n", crs=2154).faults[0][1]


@pytest.mark.parametrize(
    ("wkt", "metres", "lat"),
    [
        ("LINESTRING (2.35 48.85, 2.35 48.8502)", 22.2, 48.8501),
        ("MULTILINESTRING ((2.35 48.84, 2.35 48.8401), (2.35 48.85, 2.35 48.8502))", 33.4, 48.8501),
        ("POLYGON ((2.34999 48.85, 2.35001 48.85, 2.35001 48.8502, 2.34999 48.8502))", 22.2, 48.8501),
        ("GEOMETRYCOLLECTION (POINT (1 1), LINESTRING (2.35 48.85, 2.35 48.8502))", 22.2, 48.8501),
        ("MULTIPOINT ((2.35 48.85), (2.35 48.8502))", None, 48.85),
    ],
)
def test_a_shape_gets_a_point_and_a_length(wkt, metres, lat):
    entry = only(f'name,geom\nA,"{wkt}"\n')
    assert (entry.metres, entry.point) == (metres, (2.35, lat))
    assert entry.shape


@pytest.mark.parametrize(
    ("content", "metres", "words"),
    [
        ("adresse,longueur\nA,1500\n", 15, "centimetres"),
        ("adresse,longueur\nA,15000\n", 15, "millimetres"),
        ("adresse,longueur,temporalite_osm\nA,15,\n", 15, "as metres"),
        ('adresse,longueur,temporalite_osm\nA,"1,500",\n', 15, "centimetres"),
        ("street,Length (ft)\nA,50\n", 15.24, ""),
        ("street,length\nA,1500 cm\n", 15, ""),
        ("street,length_m\nA,1500\n", None, "check its unit"),
        (collection(feature(LINE, length=73)), 22.2, "check its unit"),
    ],
)
def test_a_length_is_never_silently_in_the_wrong_unit(content, metres, words):
    assert only(content).metres == metres
    assert words in notes(content)


def stretch(*regulations, start=10, end=32, side="left"):
    location = {"shstRefId": "a", "sideOfStreet": side, "shstLocationStart": start, "shstLocationEnd": end}
    return feature(LINE, location=location, regulations=list(regulations))


def regulation(activity, times=None, classes=None, stay=None, **span):
    span |= {"timesOfDay": [{"from": times[0], "to": times[1]}]} if times else {}
    return {
        "rule": {"activity": activity, "priorityCategory": activity, "maxStay": stay},
        "userClasses": [{"classes": classes}],
        "timeSpans": [span],
    }


def test_curblr_rules_on_one_stretch_make_one_area():
    feed = collection(
        stretch(regulation("loading", ("07:00", "19:00"), stay=30, daysOfWeek={"days": ["mo", "tu"]})),
        stretch(regulation("loading", ("20:00", "23:59"), ["truck"], 20, daysOfWeek={"days": ["sa"]})),
        stretch(regulation("no standing", ("16:00", "18:00")), start=0, end=90),
        stretch(regulation("loading", classes=["passenger"]), side="right"),
        stretch(regulation("loading", effectiveDates=[{"from": "2019-01-01", "to": "2019-02-01"}]), start=5),
        manifest={"priorityHierarchy": ["no standing", "loading"]},
    )
    entry = only(feed)
    assert entry.values == {"hours": "Mo-Tu 07:00-16:00,18:00-19:00; Sa 20:00-24:00", "max_stay_minutes": 20}
    assert (entry.metres, len(read(feed).skipped)) == (22, 4)


def test_seasons_weeks_and_holidays_reach_the_hours():
    summer = {
        "effectiveDates": [{"from": "06-01", "to": "08-31"}],
        "daysOfWeek": {"days": ["tu"], "occurrencesInMonth": ["1st", "last"]},
        "designatedPeriods": [{"name": "holidays", "apply": "except during"}],
    }
    rules = regulation("loading", ("07:00", "09:00")), regulation("loading", ("14:00", "16:00"), **summer)
    hours = OpeningHours(only(collection(stretch(*rules))).values["hours"], None, "FR")
    moments = "06-01T15", "06-29T15", "06-01T08", "06-08T15", "05-04T15", "07-14T08"
    assert [hours.is_open(datetime.fromisoformat(f"2027-{at}")) for at in moments] == [True] * 3 + [False] * 3


ZONES = {
    "version": "1.1",
    "data": {
        "zones": [
            {"curb_zone_id": "1", "user_zone_id": "Z1", "geometry": LINE, "curb_policy_ids": ["load", "ban"]}
            | {"length": 1500, "street_name": "Main St", "address_number": "5"},
            {"curb_zone_id": "2", "geometry": LINE, "curb_policy_ids": ["park"]},
            {
                "curb_zone_id": "3",
                "geometry": LINE,
                "curb_policy_ids": ["load"],
                "end_date": 1_600_000_000_000,
            },
        ],
        "policies": [
            {
                "curb_policy_id": "load",
                "priority": 2,
                "rules": [{"activity": "loading", "max_stay": 1, "max_stay_unit": "hour"}],
                "time_spans": [
                    {"days_of_week": ["mon"], "time_of_day_start": "08:00", "time_of_day_end": "18:00"},
                    {"designated_period": "holidays", "designated_period_except": True},
                ],
            },
            {
                "curb_policy_id": "ban",
                "priority": 1,
                "rules": [{"activity": "no stopping"}],
                "time_spans": [{"time_of_day_start": "16:00"}],
            },
            {"curb_policy_id": "park", "priority": 3, "rules": [{"activity": "parking"}]},
        ],
    },
}


def test_cds_zones_follow_their_policies():
    entry = only(ZONES)
    assert (entry.code, entry.metres, entry.shape) == ("Z1", 15, LINE)
    assert entry.values == {"name": "5 Main St", "hours": "Mo 08:00-16:00; PH off", "max_stay_minutes": 60}


def test_cds_zones_without_policies_say_so():
    content = {"data": {"zones": ZONES["data"]["zones"][:1]}}
    assert "hours" not in only(content).values
    assert "lacks the zone's policies" in notes(content)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "empty"),
        (b"<html/>", "XML"),
        (b"id,earliest,latest,minutes\n1,8:00,9:00,20\n", "no row is a header"),
        (b'{"type": "FeatureCollection", "features": [', "not valid JSON"),
        (b'// bays\n{\n "name": "A",\n "features": []}', "not valid JSON"),
        (b'{"spots": 2}', "no list of features"),
        (b"[" * 1000, "nested"),
        (b"[" + b"{}," * 200_000 + b"{}]", "more than 200,000"),
    ],
    ids=range(8),
)
def test_what_is_no_list_of_areas_is_refused(content, words):
    with pytest.raises(BadFile, match=words):
        read(content)


NASTY = st.sampled_from([None, True, -1, 1e308, 10**29, "", "x", "\ud800", [], [[]], [1], {}, {"a": 1}])


def spoil(data, value):
    if isinstance(value, dict | list) and value and data.draw(st.integers(0, 9)):
        value = value.copy()
        key = data.draw(st.sampled_from(list(value) if isinstance(value, dict) else range(len(value))))
        value[key] = spoil(data, value[key])
        return value
    return data.draw(NASTY)


@settings(max_examples=500, deadline=None)
@given(st.data())
def test_a_damaged_file_is_refused_or_read_but_never_crashes(data):
    curblr = collection(stretch(regulation("loading", ("07:00", "19:00"), ["van"], 30)))
    geojson = collection(feature(LINE, id=1, name="A", length=20, hours="24/7", max_stay=5), crs="EPSG:4326")
    try:
        listing = read(json.dumps(spoil(data, data.draw(st.sampled_from([ZONES, curblr, geojson])))))
    except BadFile as refusal:
        assert str(refusal)
    else:
        assert all(abs(entry.point[1]) <= 90 for entry in listing.entries if entry.point)
