"""The formats of a GIS office. Lambert-93's origin, 700000, 6600000, is 3 degrees east and 46.5 north."""

import json
import sqlite3
from contextlib import closing
from datetime import UTC, datetime
from io import BytesIO
from zipfile import ZIP_DEFLATED, ZipFile
from zoneinfo import ZoneInfo

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from app.formats.areas.listing import ReadOptions
from app.formats.areas.reading import read_areas
from app.formats.errors import BadFile
from app.formats.gis.layers import DRIVERS, gdal

KERB = shapely.LineString([(699989, 6600000), (700011, 6600000)])
ESRI = {
    "spatialReference": {"wkid": 102110, "latestWkid": 2154},
    "fields": [
        {
            "name": "kind",
            "domain": {"codedValues": [{"code": 1, "name": "Loading"}, {"code": 2, "name": "Taxi"}]},
        }
    ],
    "features": [
        {
            "attributes": {"name": "Allée", "kind": 1},
            "geometry": {"paths": [shapely.get_coordinates(KERB).tolist()]},
        },
        {"attributes": {"name": "Rank", "kind": 2}, "geometry": None},
    ],
}
PLACEMARK = """<Placemark><name>Allée</name><description><![CDATA[<table><tr><td>spaces</td><td>2</td></tr>
</table>]]></description>
<LineString><coordinates>2.9999,46.5,0 3.0001,46.5,0</coordinates></LineString></Placemark>"""


def kml(content):
    return f'<?xml version="1.0"?><kml xmlns="http://earth.google.com/kml/2.1"><Document>{content}</Document></kml>'.encode()


def read(data, **options):
    return read_areas(
        data, ReadOptions(datetime(2027, 3, 15, tzinfo=UTC), ZoneInfo("Europe/Paris"), **options)
    )


def zipped(files):
    data = BytesIO()
    with ZipFile(data, "w", ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return data.getvalue()


def write(path, layer=None):
    columns = [np.array(["Allée"], dtype=object), np.array([np.nan])]
    options = {"geometry_type": "LineString", "crs": "EPSG:2154", "layer": layer}
    driver = "GPKG" if path.suffix == ".gpkg" else "ESRI Shapefile"
    gdal().raw.write(str(path), shapely.to_wkb([KERB]), columns, ["name", "spaces"], driver=driver, **options)
    return path


@pytest.fixture(scope="module")
def shapefile(tmp_path_factory):
    return {
        path.name: path.read_bytes()
        for path in write(tmp_path_factory.mktemp("shp") / "Bays.shp").parent.iterdir()
    }


@pytest.fixture(scope="module")
def files(shapefile, tmp_path_factory):
    package = write(tmp_path_factory.mktemp("gpkg") / "bays.gpkg").read_bytes()
    in_folder = {
        f"GIS/2027/{name.upper()}": content for name, content in shapefile.items() if ".cpg" not in name
    }
    return {
        "shapefile": zipped(shapefile),
        "shapefile in a folder": zipped(in_folder | {"__MACOSX/GIS/._BAYS.SHP": b"x"}),
        "geopackage": package,
        "geopackage in an archive": zipped({"bays.gpkg": package}),
        "kml": kml(PLACEMARK),
        "kml in an archive": zipped({"doc.kml": kml(PLACEMARK), "icon.png": b"x"}),
        "esri_json": json.dumps(ESRI).encode(),
    }


def test_every_format_gives_the_same_area(files):
    for kind, data in files.items():
        listing = read(data)
        (entry,) = listing.entries
        assert (listing.format, entry.values["name"]) == (kind.split()[0], "Allée")
        assert entry.point == pytest.approx((3, 46.5), abs=1e-6)
        assert (entry.values.get("spots"), round(entry.metres)) == ((2, 15) if "kml" in kind else (None, 22))


def test_a_shapefile_without_its_system_takes_the_callers(shapefile):
    data = zipped({name: content for name, content in shapefile.items() if ".prj" not in name})
    assert "option crs" in read(data).faults[0][1]
    assert read(data, crs=2154).entries[0].point == pytest.approx((3, 46.5), abs=1e-6)


def test_layers_and_folders_are_chosen_like_any_column(tmp_path):
    for layer in "a", "b":
        package = write(tmp_path / "bays.gpkg", layer)
    with pytest.raises(BadFile, match="keep=layer:a"):
        read(package.read_bytes())
    assert len(read(package.read_bytes(), keep=["layer:b"]).entries) == 1
    folders = "".join(f"<Folder><name>{name}</name>{PLACEMARK}</Folder>" for name in ("Taxis", "Livraisons"))
    assert [entry.place for entry in read(kml(folders)).entries] == ["feature 2"]


def test_a_file_can_name_no_other(tmp_path):
    (other := tmp_path / "other.kml").write_bytes(kml(PLACEMARK))
    assert gdal().list_drivers().keys() == DRIVERS
    for data, words in [
        (kml(f"<NetworkLink><Link><href>{other}</href></Link></NetworkLink>"), "only links"),
        (f'<!DOCTYPE kml [<!ENTITY e SYSTEM "{other}">]><kml>&e;</kml>'.encode(), "damaged"),
        (f"<OGRVRTDataSource><SrcDataSource>{other}</SrcDataSource></OGRVRTDataSource>".encode(), "XML"),
    ]:
        with pytest.raises(BadFile, match=words):
            read(data)


def test_a_view_in_a_geopackage_is_not_run(tmp_path):
    with closing(sqlite3.connect(package := write(tmp_path / "bays.gpkg"))) as database, database:
        database.execute("CREATE VIEW copy AS SELECT * FROM bays")
        database.execute("INSERT INTO gpkg_contents (table_name, data_type) VALUES ('copy', 'features')")
    listing = read(package.read_bytes())
    assert len(listing.entries) == 1 and "The layer 'copy' is not read." in listing.notes()


def test_a_fault_of_the_whole_file_is_one_message(shapefile, files):
    for data, words in [
        (shapefile["Bays.shp"], "one ZIP archive"),
        (zipped({"Bays.shp": shapefile["Bays.shp"]}), "lacks its .dbf"),
        (zipped(shapefile | {"Bays.dbf": shapefile["Bays.dbf"][:-20]}), "damaged"),
        (zipped(shapefile | {"padding": bytes(200_000_001)}), "unpacks to more than 200 MB"),
        (files["geopackage"][:5000], "damaged"),
        (files["kml"][:-20], "damaged"),
        (kml("<Placemark/>" * 200_001), "more than 200,000"),
    ]:
        with pytest.raises(BadFile, match=words):
            read(data)


@settings(max_examples=150, deadline=None, derandomize=True)
@given(st.data())
def test_a_damaged_file_is_refused_or_read_but_never_crashes(shapefile, files, data):
    def spoilt(content):
        at = data.draw(st.integers(0, min(len(content), 5000) - 1))
        return content[:at] + data.draw(st.binary(min_size=1, max_size=1)) + content[at + 1 :]

    name = data.draw(st.sampled_from([*sorted(shapefile), *files]))
    content = spoilt(files[name]) if name in files else zipped(shapefile | {name: spoilt(shapefile[name])})
    try:
        assert all(abs(entry.point[1]) <= 90 for entry in read(content).entries if entry.point)
    except BadFile as refusal:
        assert str(refusal)
