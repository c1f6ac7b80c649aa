"""Zip files, and workbooks other than .xlsx."""

import zipfile

import geopandas as gpd
import pytest
import xlwt

from tests.scenario.helpers import SITES, read, refusal, zone

ROWS = [line.split(",") for line in SITES.splitlines()]


def zipped(tmp_path, members):
    with zipfile.ZipFile(tmp_path / "a.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return "a.zip"


def test_a_zipped_shapefile_in_a_folder(tmp_path):
    gpd.GeoDataFrame.from_features([zone()], crs=4326).to_crs(3857).to_file(tmp_path / "z.shp")
    members = {f"export/{file.name.upper()}": file.read_bytes() for file in tmp_path.iterdir()}
    members |= {"__MACOSX/export/._Z.SHP": "junk", "readme.txt": "Zones", "metadata.json": "{}"}
    zones = read(tmp_path, {"data.zones": zipped(tmp_path, members)}).zones
    assert zones.total_bounds == pytest.approx((10, 50, 10.01, 50.01))


def test_a_zip_of_several_tables_needs_a_choice(tmp_path):
    keys = {"data.sites": zipped(tmp_path, {"old.csv": "junk", "new.csv": SITES})}
    assert "set data.sites_layer to one of old.csv, new.csv" in refusal(tmp_path, keys)
    assert list(read(tmp_path, keys | {"data.sites_layer": "new.csv"}).sites["id"]) == ["P1", "D1", "C1"]
    assert refusal(tmp_path, keys | {"data.sites_layer": "old"}).startswith("a.zip (old.csv): has no header")


def write_xls(path, capacity):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Sites")
    for row, cells in enumerate(ROWS):
        for at, cell in enumerate(cells):
            if (row, at) not in [(3, 0), (2, 10), (3, 10)]:
                sheet.write(row, at, float(cell) if cell[:1].isdigit() else cell)
    sheet.write(3, 0, 7, xlwt.easyxf(num_format_str="000"))
    if capacity == "merged":
        sheet.write_merge(2, 3, 10, 10, 60)
    else:
        sheet.row(3).set_cell_error(10, "#N/A!")
    book.save(path)


def write_ods(path, capacity):
    def cell(text, more=""):
        kind = f'"float" o:value="{float(text)}"' if text[:1].isdigit() else '"string"'
        return f"<t:table-cell o:value-type={kind} {more}><x:p>{text}</x:p></t:table-cell>"

    rows = [list(map(cell, cells)) for cells in ROWS]
    rows[3][0] = cell("007")
    if capacity == "merged":
        rows[2][10], rows[3][10] = cell("60", 't:number-rows-spanned="2"'), "<t:covered-table-cell/>"
    else:
        rows[3][10] = cell("#N/A", 'o:string-value=""')
    rows[3][6:8] = ['<t:table-cell t:number-columns-repeated="2"/>']
    body = "".join(f"<t:table-row>{''.join(cells)}</t:table-row>" for cells in rows)
    body += '<t:table-row t:number-rows-repeated="1048572"><t:table-cell/></t:table-row>'
    spaces = " ".join(
        f'xmlns:{short}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for short, name in {"o": "office", "t": "table", "x": "text"}.items()
    )
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("content.xml", f'<o:body {spaces}><t:table t:name="Sites">{body}</t:table></o:body>')


@pytest.mark.parametrize(("name", "write"), [("a.xls", write_xls), ("a.ods", write_ods)])
def test_a_workbook_is_read_as_it_is_shown(tmp_path, name, write):
    write(tmp_path / name, "merged")
    site = read(tmp_path, {"data.sites": name}).sites.iloc[2]
    assert list(site[["id", "row", "lon", "capacity_t", "demand_t_per_day"]]) == ["007", 4, 10.02, 60, 1.5]
    write(tmp_path / name, "error")
    assert "capacity_t '#N/A' is not a number" in refusal(tmp_path, {"data.sites": name})
