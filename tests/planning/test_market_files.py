"""The files of the sharing and continuity studies."""

import subprocess
import sys

import numpy as np
import pytest

from app.formats.errors import BadFile
from app.planning.study_kinds.continuity import inputs as continuity
from app.planning.study_kinds.sharing.inputs import SharingOptions, read
from app.studies.continuity.floors import Keep

DAT = """/* Two carriers, who share customer 2. */
Id=1; n=3; N={1,2,3}; D={4,5};
CJ=[{1},{1,2},{1,2}];
d=[[5,0],[3,4],[0,6]];
Q=10; cv=20;
cost = #[
<1,2>:1.5, <2,1>:1.5, <2,3>:2, <3,2>:2.5,
<4,1>:3, <1,4>:3, <4,2>:4, <2,4>:4,
<5,2>:6, <2,5>:6, <5,3>:7, <3,5>:7,
]#;
"""
TABLE = """kind,carrier,customer,x,y,size,capacity,area,earliest,latest,minutes,from,to,distance,keep_own
depot,A,,0,0,,10,,,,,,,,2/3
depot,B,,6,8,,10,,,,,,,,
customer,,Café,3,4,,,Quay,08:00,08:30,15,,,,
order,A,Café,,,2.5,,,,,,,,,
order,B,Café,,,4,,,,,,,,,
order,B,Inn,6,0,4,,,,,,,,,
distance,,,,,,,,,,,B,Inn,9,
"""


def case(text, **options):
    return read(text if isinstance(text, bytes) else text.encode(), SharingOptions(**options))


def test_a_demand_of_zero_is_no_order_and_unneeded_distances_may_be_missing():
    market = case(DAT).market

    assert [order[:3] for order in market.orders] == [(0, 0, 5), (0, 1, 3), (1, 1, 4), (1, 2, 6)]
    assert market.takers == ((0,), (0, 1), (0, 1), (1,))
    assert (market.distances[1, 2], market.distances[2, 1], market.handover_cost) == (2, 2.5, 20)
    assert case(DAT, handover_cost=0).market.handover_cost == 0


def test_a_distance_row_goes_before_the_straight_line_in_both_directions():
    found = case(TABLE)

    assert found.market.places == ("Café", "Inn", "A", "B")
    assert [found.market.distances[leg] for leg in ((0, 2), (1, 3), (3, 1))] == [5, 9, 9]
    assert found.stays == {0: ("Quay", 480, 510, 15)}


def test_a_degree_of_latitude_is_111_km():
    market = case("kind,carrier,customer,lat,lon\ndepot,A,,45,5\norder,A,Inn,46,5").market

    assert market.distances[0, 1] == pytest.approx(111.195, abs=0.001)


def test_a_carriers_own_share_goes_before_the_option():
    options = continuity.ContinuityOptions(keep_own="50 %", keep_profit=0.8)

    assert continuity.read(TABLE.encode(), options).keeps == (Keep(2 / 3, 0, 0.8), Keep(0.5, 0, 0.8))


@pytest.mark.parametrize(
    ("clean", "saved"),
    [
        (TABLE, ("Carriers;2027\n" + TABLE.replace(",", ";").replace("2.5", "2,5")).encode("windows-1252")),
        (TABLE, TABLE.replace("depot", " Depot").replace("\n", "\r\n").encode("utf-16")),
        (DAT, DAT.replace(",", " ").replace("\n", "\r\n").encode("utf-8-sig")),
    ],
)
def test_however_a_file_was_saved_it_is_the_same_case(clean, saved):
    one, other = case(clean).market, case(saved).market

    assert (one.places, one.carriers, one.orders) == (other.places, other.carriers, other.orders)
    np.testing.assert_array_equal(one.distances, other.distances)


@pytest.mark.parametrize(
    ("text", "old", "new", "cause"),
    [
        (
            DAT,
            "[0,6]",
            "[0,11]",
            "carrier 2 at customer 3 has size 11, larger than a vehicle's capacity of 10",
        ),
        (DAT, "[0,6]", "[0,-6]", "size of the order of carrier 2 at customer 3 is -6"),
        (DAT, "<3,2>:2.5,", "", "the distance from 3 to 2 is missing, and carrier 2"),
        (DAT, "<3,2>:2.5", "<3,2>:-1", "the distance from 3 to 2 is -1"),
        (DAT, "<3,2>:2.5", "<3,2>:2.5km", "line 7: '<3,2>:2.5km' is not a distance"),
        (DAT, "<3,2>:2.5", "<2,3>:2.5", "line 7: the distance from 2 to 3 is given twice"),
        (DAT, "]#;", "", "cut short"),
        (DAT, "[5,0]", "[5,1]", "customer 1: carrier 2 has a demand of 1, but CJ does not list it"),
        (DAT, "[5,0],", "", "n is 3, but d has 2 entries"),
        (DAT, "Q=10;", "", "'Q'"),
        (DAT, "Q=10", "Q=0", "Q is 0"),
        (DAT, "cv=20", "cv=1e999", "cv is inf"),
        (DAT, "n=3", "n=999999999", "999,999,999 customers"),
        (DAT, "D={4,5}", "D={3,5}", "node 3 is listed twice"),
        (TABLE, "2.5", "12", "row 5: the order of carrier 'A' at customer 'Café' has size 12, larger than"),
        (TABLE, "2.5", "", "row 5: the order of carrier 'A' at customer 'Café' has no size"),
        (TABLE, "Inn,6,0", "Inn,,", "the distance from 'Café' to 'Inn' is missing"),
        (TABLE, "Inn,6,0", "Inn,6,", "'Inn' has x; give every place x and y"),
        (TABLE, "order,A", "order,C", "row 5: carrier 'C' has no depot"),
        (TABLE, "order,A", "order,B", "row 6: the order of carrier 'B' at customer 'Café' is on row 5 too"),
        (TABLE, "order,A,Café,,", "order,A,Café,3,5", "row 5: customer 'Café' has another y"),
        (TABLE, "order,A", "odrer,A", "row 5: kind is 'odrer'"),
        (TABLE, "depot,B", "depot,A", "row 3: carrier 'A' has a depot already"),
        (TABLE, "6,8,,10", "6,8,,", "row 3: carrier 'B' has no capacity"),
        (TABLE, "6,8,,10", "6,8,10,", "row 3: size is '10'; leave it empty"),
        (TABLE, "08:30", "", "customer 'Café': latest is empty"),
        (TABLE, "08:30", "07:30", "customer 'Café': latest (450) is before earliest"),
        (TABLE, "B,Inn,9", "B,Pub,9", "row 8: 'Pub' is neither a customer nor a carrier"),
        (TABLE, "capacity", "capacty", "looks like 'capacity'"),
    ],
)
def test_bad_input_names_the_item_and_the_cause(text, old, new, cause):
    assert old in text
    with pytest.raises(BadFile) as refusal:
        case(text.replace(old, new, 1))

    assert cause in str(refusal.value)


def test_reading_loads_no_solver():
    code = "import sys, app.study_kinds.continuity.inputs\n"
    code += "print({'pulp', 'numba', 'matplotlib'} & set(sys.modules))"

    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
