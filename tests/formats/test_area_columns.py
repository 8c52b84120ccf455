"""Columns under headings that are not known: read where their values are clear, and never guessed open."""

import csv
import json
from datetime import UTC, datetime, timedelta
from functools import cache
from io import StringIO
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from opening_hours import OpeningHours

from app.formats.areas.listing import ReadOptions
from app.formats.areas.reading import read_areas
from app.formats.errors import BadFile

MONDAY = datetime(2027, 3, 15, tzinfo=UTC)


def read(content, zone="Europe/Paris", **options):
    listing = read_areas(content.encode(), ReadOptions(MONDAY, ZoneInfo(zone), **options))
    assert listing.faults == []
    return listing


def values(content, field, **options):
    return [entry.values.get(field, "") for entry in read(content, **options).entries]


def hours(headings, *rows, **options):
    return values(
        "\n".join([f"street|{headings}", *(f"S{n}|{row}" for n, row in enumerate(rows))]), "hours", **options
    )


@pytest.mark.parametrize(
    ("headings", "row", "expected"),
    [
        ("Zeiten", "Mo-Do 7-11 Uhr", "Mo-Th 07:00-11:00"),
        ("venstertijd", "ma t/m vr 07.00-11.00 uur", "Mo-Fr 07:00-11:00"),
        ("q", "lun-gio dalle 8:00 alle 12:00", "Mo-Th 08:00-12:00"),
        ("q", "segunda a sexta-feira das 9h às 19h", "Mo-Fr 09:00-19:00"),
        ("päivät|alkaa|päättyy", "ma-pe|7:00|17:00", "Mo-Fr 07:00-17:00"),
        ("a|b|c", "Δευ-Παρ|07:00|10:00", "Mo-Fr 07:00-10:00"),
        ("dagen|beginuur|einduur", "ma-za|7u|11u30", "Mo-Sa 07:00-11:30"),
        ("q", "ma-pe 7-17", "Mo-Fr 07:00-17:00"),
        ("opens|closes|q", "07:00|09:00|asphalt", "07:00-09:00"),
        ("bis|von", "18:00|07:00", "07:00-18:00"),
        ("a|b", "0700|1830", "07:00-18:30"),
        ("start_time|q", "7|18", "07:00-18:00"),
        ("start_time|end_time", "1899-12-30 07:00:00|1899-12-30 10:00:00", "07:00-10:00"),
        ("day_from|day_to|opens|closes", "Tue|Fri|7:00|9:00", "Tu-Fr 07:00-09:00"),
        ("days|start|end|start 2|end 2", "Sat|7:00|9:00|00:00|00:00", "Sa 07:00-09:00"),
        (
            "days1|hours1|days2|hours2",
            "Mon-Fri|7:00-9:00|Sat|10:00-12:00",
            "Mo-Fr 07:00-09:00; Sa 10:00-12:00",
        ),
        ("am_start|pm_start|am_end|pm_end", "7:00|14:00|9:00|16:00", "07:00-09:00,14:00-16:00"),
        ("Mon-Fri|Sat|Sun", "7:00-9:00|8:00-9:00|closed", "Mo-Fr 07:00-09:00; Sa 08:00-09:00"),
        ("weekday_start|weekday_end|sat_start|sat_end", "7:00|9:00||", "Mo-Fr 07:00-09:00"),
        ("Mo|Di|Mi|Do|Fr|von|bis", "ja|nein|ja|nein|nein|7:00|9:00", "Mo,We 07:00-09:00"),
        ("notes", "Mon-Fri 7am-10am", "Mo-Fr 07:00-10:00"),
        ("hours|notes", "Mo 07:00-09:00|busy 8am-9am", "Mo 07:00-09:00"),
        ("surveyed at|q", "14:30|14:28", ""),
    ],
)
def test_times_and_days_are_read_under_any_heading(headings, row, expected):
    assert hours(headings, row) == [expected]


@pytest.mark.parametrize(
    ("headings", "row"),
    [
        ("q", "07:00"),
        ("q|w", "18:00|07:00"),
        ("q|w", "7|18"),
        ("q|w|e", "07:00|10:00|12:00"),
        ("opens|closes|q|w", "07:00|19:00|08:00|09:00"),
        ("hours|no loading", "07:00-19:00|08:00-09:00"),
        ("hours|q", "07:00-19:00|08:00-09:00"),
        ("opens|closes|day code", "07:00|19:00|2"),
        ("opens|closes|q", "07:00|19:00|1-5"),
        ("opens|closes|sat_start|sat_end", "07:00|19:00|08:00|09:00"),
        ("opens|closes|comment", "07:00|19:00|not on Saturdays"),
        ("start_time|end_time", "dawn|dusk"),
        ("q|opens|closes", "hétköznap|07:00|19:00"),
        ("q|opens|closes", "1111100|07:00|19:00"),
        ("days|q", "Mon-Fri|ΠΡΩΙ"),
        ("q", "jen do 11:00"),
        ("season", "summer"),
        ("sign", "LOADING ONLY 7AM-10AM"),
        ("type", "Loading before 11am"),
        ("q", "hétköznap 7:00-10:00"),
    ],
)
def test_times_that_are_not_understood_close_the_area(headings, row):
    listing = read(f"street|{headings}\nS|{row}\n")
    assert listing.entries[0].values["hours"] is None
    assert "stays closed" in " ".join(listing.notes())


def test_the_citys_language_settles_a_days_name():
    zones = "Europe/Amsterdam", "Europe/Madrid", "Europe/London"
    assert [hours("hours", "ma-do 8-12h", zone=zone)[0] for zone in zones] == [
        "Mo-Th 08:00-12:00",
        "Tu-Su 08:00-12:00",
        None,
    ]


def test_the_caller_settles_what_is_not_understood():
    assert hours("q", "07:00", ignore=["Q"]) == [""]
    further = [("opens", "q"), ("closes", "w")]
    columns = {"opens": "e", "closes": "r"}
    assert hours("q|w|e|r", "7:00|9:00|14:00|15:00", columns=columns, further_columns=further) == [
        "07:00-09:00,14:00-15:00"
    ]


def column(heading, cells):
    return "\n".join(
        [
            f"id|name|spaces|{heading}",
            *(f"{n}|Bay {n}|1|{text}" for n, text in enumerate(cells.split(","), 1)),
        ]
    )


@pytest.mark.parametrize(
    ("heading", "cells", "kept"),
    [
        ("Art", "Ladezone,Behindertenparkplatz,Parkschein", "1"),
        ("q", "Taxi,Carico e scarico,,Carico e scarico", "24"),
        ("zone", "Disabled,Loading,Loading", "23"),
        ("q", ",Taxi,", "13"),
        ("q", "Active,Removed,Active", "13"),
        ("aktiv", "ja,nein,ja", "13"),
        ("valid until", "2027-03-14,2027-03-15,1899-12-30", "23"),
        ("end of works", "2020-01-01,2020-01-01,", "123"),
        ("checked by", "JB,KL,JB", "123"),
        ("enforced", "Y,N,Y", "123"),
        ("tier", "1,2,1", "123"),
        ("q", "Abbey,Castle,Abbey", "123"),
        ("ward", "A,B,A", "123"),
        ("q", "North,South,North", "123"),
        ("condition", "Good,Poor,Good", "123"),
        ("land use", "Commercial,Residential,Commercial", "123"),
        ("lit", "yes,no,yes", "123"),
        ("type", "permanent,temporary,permanent", "123"),
        ("notes", "by the bus stop,loading for the school,", "123"),
    ],
)
def test_rows_are_chosen_by_what_a_column_plainly_says(heading, cells, kept):
    assert "".join(entry.code for entry in read(column(heading, cells)).entries) == kept


@pytest.mark.parametrize(
    ("heading", "cells", "option"),
    [
        ("q", "A,B,A", "keep=q:A"),
        ("column 4", "A,B,A", "keep=column 4:A"),
        ("zzzz", "Xyzzy,Plugh,Xyzzy", "keep=zzzz:Xyzzy"),
        ("Druh", "K,L,M", "keep=Druh:K"),
        ("type", "Taxi,Xyzzy,Plugh", "keep=type:Taxi"),
        ("q", "Y,N,Y", "keep=q:Y"),
        ("loading zone", "0,1,1", "keep=loading zone:1"),
        ("status", "A,R,A", "keep=status:A"),
        ("q", "30,20,45", "map=max_stay_minutes:q"),
        ("max stay code", "A,B,C", "map=max_stay_minutes:max stay code"),
    ],
)
def test_a_column_that_may_limit_rows_or_stays_stops_the_file(heading, cells, option):
    with pytest.raises(BadFile, match=option):
        read(column(heading, cells))
    assert len(read(column(heading, cells), ignore=[heading]).entries) == 3


def test_a_file_with_no_known_heading_is_read_by_its_values():
    (entry,) = read(
        "Ladezonen der Stadt\nStraße;Hausnummer;PLZ;Ort;Anzahl;Dauer;Breitengrad;Längengrad\n"
        "Mühlgasse;4a;69117;Heidelberg;2;30 Minuten;49,41012;8,69123\n"
    ).entries
    assert entry.point == (8.69123, 49.41012)
    assert entry.values == {
        "name": "Mühlgasse 4a",
        "town": "Heidelberg",
        "postcode": "69117",
        "spots": 2,
        "max_stay_minutes": 30,
    }


@pytest.mark.parametrize(
    ("content", "name"),
    [
        ("tipo via,nombre via,numero\nCALLE DE,ATOCHA,4", "CALLE DE ATOCHA 4"),
        ("number,street name,suffix\n4,MAIN,ST", "4 MAIN ST"),
        ("addr:housenumber,addr:street\n4,Mill Lane", "4 Mill Lane"),
        ("rue,numero\nRue Ney,4", "Rue Ney 4"),
    ],
)
def test_an_address_is_put_together_from_its_parts(content, name):
    assert values(content, "name") == [name]


def test_the_shortest_of_a_rows_longest_stays_holds():
    assert values("street,max stay,max stay sat\nA,60,30\nB,20,\n", "max_stay_minutes") == [30, 20]


def test_a_chosen_column_is_never_dropped():
    content = "q,address,kind\n4,Mill Lane,CG\n"
    listing = read(content, columns={"house_number": "q", "use": "kind"})
    assert (listing.entries[0].values["name"], listing.unread) == ("4 Mill Lane", [])


@pytest.mark.parametrize(
    ("content", "zone", "metres"),
    [
        ("street,length\nA,40", "America/Chicago", 12.192),
        ("street,length\nA,12", "America/Chicago", 12),
        ("street,length\nA,40", "Europe/Paris", 40),
        ("street,length,width (ft)\nA,40,8", "Europe/Paris", 12.192),
        ("street,length,lat,lon\nA,20,43.65,-79.38", "America/New_York", 20),
        ("street,length\n" + "".join(f"S{n},50\n" for n in range(5)), "UTC", 15.24),
    ],
)
def test_feet_are_considered_where_the_city_or_the_values_suggest_them(content, zone, metres):
    assert read(content, zone).entries[0].metres == metres


LINE, BACK = '"LINESTRING (2.35 48.85, 2.35 48.8502)"', '"LINESTRING (2.35 48.8502, 2.35 48.85)"'


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (f"id,name,wkt,spaces\n1,A,{LINE},3\n2,B,{BACK},2", [(2, "")]),
        (f"id,name,wkt,spaces,side\n1,A,{LINE},3,left\n2,A,{LINE},2,right", [(3, ""), (2, "")]),
        (f"code,name,shape,spots\n1,A,{LINE},3\n2,B,{LINE},2", [(3, ""), (2, "")]),
        (
            "fid,name,lat,lon,hours\n1,A,48.8,2.3,Mo 08:00-09:00\n2,A,48.8,2.3,Tu 08:00-09:00",
            [("", "Mo-Tu 08:00-09:00")],
        ),
        ("name,lat,lon,hours\nA,48.8,2.3,\nA,48.8,2.3,Sa 08:00-09:00", [("", "Sa 08:00-09:00")]),
        ("name,hours\nA,Sa 08:00-10:00\nA,Sa 09:00-11:00", [("", "Sa 08:00-10:00"), ("", "Sa 09:00-11:00")]),
        (
            "name,lat,lon,hours\nA,48.8,2.3,Mo-Tu 08:00-18:00; Tu 08:00-09:00\nA,48.8,2.3,Sa 08:00-09:00",
            [("", None)],
        ),
    ],
)
def test_one_bay_is_one_area_and_two_are_two(content, expected):
    assert list(zip(values(content, "spots"), values(content, "hours"), strict=True)) == expected


def test_areas_that_share_a_position_are_noted():
    assert "same position" in " ".join(read("id,name,lat,lon\n1,A,48.8,2.3\n2,B,48.8,2.3").notes())


@pytest.mark.parametrize(
    ("tags", "expected"),
    [
        (
            {"parking:right:restriction:conditional": "loading_only @ (Mo-Fr 07:00-09:00);loading_only@Sa"},
            {"hours": "Mo-Fr 07:00-09:00; Sa 00:00-24:00"},
        ),
        (
            {"restriction": "loading_only", "restriction:conditional": "no_stopping @ (06:00-24:00)"},
            {"hours": "00:00-06:00"},
        ),
        (
            {"restriction:conditional": "loading_only @ (07:00-11:00)", "opening_hours": "Mo 09:00-18:00"},
            {"hours": "Mo 09:00-11:00"},
        ),
        (
            {
                "access": "delivery",
                "maxstay": "2 hours",
                "maxstay:conditional": "20 minutes @ (Mo-Fr)",
                "fee": "no",
            },
            {"max_stay_minutes": 20},
        ),
        ({"restriction:conditional": "loading_only @ wet"}, {"hours": None}),
        ({"restriction": "loading_only", "access:conditional": "no @ (Jun-Aug)"}, {"hours": None}),
    ],
)
def test_openstreetmaps_conditions_reach_the_hours(tags, expected):
    elements = [
        {"type": "node", "id": 1, "lat": 48.8, "lon": 2.3, "tags": tags},
        {"type": "node", "id": 2, "lat": 48.9, "lon": 2.3, "tags": {"amenity": "parking"}},
        {"type": "node", "id": 3, "lat": 48.9, "lon": 2.3},
    ]
    (entry,) = read(json.dumps({"elements": elements})).entries
    assert (entry.code, entry.point, entry.values) == ("node-1", (2.3, 48.8), expected)


CLEAN = [
    """id,name,lat,lon,spaces,length,days,start_time,end_time,max_stay,type,status
1,Mill Lane,48.8512,2.3511,1,22,Mon-Fri,07:00,10:00,30,Loading,active
2,Quay Street,48.8534,2.3542,2,15,Sat,20:00,06:00,20,Loading,active
3,Forge Yard,48.8556,2.3573,1,6,Mon-Sat,08:00,12:00,30,Disabled,active
4,Wharf Road,48.8578,2.3604,3,30,Sun,09:00,11:00,45,Loading,removed""",
    """ref,adresse,wkt,longueur,horaires,duree max,actif,usage
A,4 rue du Moulin,"LINESTRING (2.35 48.85, 2.35 48.8502)",13,du lundi au samedi de 7h à 19h,1h,oui,Livraison
B,7 quai Haut,"LINESTRING (2.36 48.85, 2.36 48.8502)",20,Mo-Fr 08:00-12:00,20 min,non,Livraison
C,2 place du Puits,"LINESTRING (2.37 48.85, 2.37 48.8502)",22,24/7,20 min,oui,Transport de fonds
D,9 rue Ney,"LINESTRING (2.38 48.85, 2.38 48.8502)",21,8-18,,oui,Livraison""",
    """calle,latitud,longitud,plazas,dias,hora inicio,hora fin,hora inicio 2,hora fin 2,max stay (hours)
Calle Mayor,40.4155,-3.7101,2,L-V,8:00,14:00,16:00,20:00,1
Calle Mayor,40.4155,-3.7101,2,S,9:00,13:00,,,1
Calle Luna,40.4201,-3.7052,1,L-S,7:00,11:00,,,2""",
    """code,name,spots,lat,lon,hours,max_stay_minutes,mode
001,Market Street,3,38.7105,-9.1372,Mo-Sa 07:00-20:00; PH off,30,nightly
002,Corner,2,38.7121,-9.1385,"Mo-Fr 08:00-12:00,14:00-19:00",45,nightly
003,Harbour Road,1,38.7079,-9.1349,off,,first_come
004,Yard,1,38.7179,-9.1449,24/7,,first_come""",
    """street,position,jours,from,to,active
High Street,"51.5012, -0.1251",lun-ven,7,10,1
Low Street,"51.5034, -0.1262",sam,8,18,0
New Street,"51.5056, -0.1273",tous les jours,22,6,1""",
    """street,Mon-Fri,Saturday,Sunday
High Street,07:00-10:00,08:00-09:00,
Low Street,08:00-18:00,,10:00-12:00""",
]


@cache
def open_hours(hours):
    week = [MONDAY.replace(tzinfo=None) + timedelta(minutes=30 * step + 15) for step in range(7 * 48)]
    return frozenset(filter(OpeningHours(hours).is_open, week))


def openness(listing):
    """By row: the spots, the longest stay and the half hours of the week that an import would give."""
    return {
        entry.place: (
            entry.values.get("spots") or max(1, int((entry.metres or 0) / 7)),
            entry.values.get("max_stay_minutes") or 1440,
            open_hours(entry.values.get("hours", "24/7") or "off"),
        )
        for entry in listing.entries
    }


@pytest.mark.parametrize("content", CLEAN, ids=range(len(CLEAN)))
@settings(max_examples=8, deadline=None, derandomize=True)
@given(nonsense=st.text("bcdfgkpqvwxzжщ_", min_size=4, max_size=10).filter(lambda text: text.strip("_")))
def test_a_heading_that_becomes_nonsense_never_opens_more(content, nonsense):
    clean = read(content)
    before, (headings, *rows) = openness(clean), csv.reader(StringIO(content))
    assert before and clean.unread == []
    for heading in headings:
        renamed = StringIO()
        csv.writer(renamed).writerows([[nonsense if each == heading else each for each in headings], *rows])
        try:
            listing = read(renamed.getvalue())
        except BadFile as refusal:
            assert nonsense in str(refusal)
            continue
        after = openness(listing)
        assert after.keys() <= before.keys(), heading
        for place, own in after.items():
            assert all(new <= old for new, old in zip(own, before[place], strict=True)), (heading, place)
        assert after == before or nonsense in " ".join([*listing.notes(), *listing.unread]), heading
