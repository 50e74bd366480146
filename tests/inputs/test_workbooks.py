import datetime
import io
import zipfile

import openpyxl
import pytest
import xlwt

import cofail as cf

HEADINGS = ["time", "cause"]
_NAMESPACES = " ".join(
    f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
    for name in ("office", "table", "text", "calcext")
)


def xlsx(path, rows, merged):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    if merged:
        book.active.merge_cells(start_row=2, end_row=1 + merged, start_column=2, end_column=2)
    book.save(path)


def xls(path, rows, merged):
    book = xlwt.Workbook()
    page = book.add_sheet("returns")
    for r, row in enumerate(rows):
        for c, cell in enumerate(row):
            if merged and (r, c) == (1, 1):
                page.write_merge(1, merged, 1, 1, cell)
            elif cell == "#REF!":
                page.row(r).set_cell_error(c, cell)
            elif isinstance(cell, datetime.timedelta):
                days = cell / datetime.timedelta(days=1)
                page.write(r, c, days, xlwt.easyxf(num_format_str="[h]:mm"))
            elif isinstance(cell, datetime.date):
                page.write(r, c, cell, xlwt.easyxf(num_format_str="dd/mm/yyyy"))
            else:
                page.write(r, c, cell)
    book.save(path)


def ods(path, rows, merged):
    def attributes(cell):
        if cell == "#REF!":
            return '"string" office:string-value="" calcext:value-type="error"'
        if isinstance(cell, datetime.timedelta):
            hours, seconds = divmod(int(cell.total_seconds()), 3600)
            return f'"time" office:time-value="PT{hours:02}H{seconds // 60:02}M00S"'
        if isinstance(cell, datetime.date):
            return f'"date" office:date-value="{cell}"'
        return '"string"' if isinstance(cell, str) else f'"float" office:value="{cell}"'

    body = ""
    for r, row in enumerate(rows):
        body += "<table:table-row>"
        for c, cell in enumerate(row):
            span = f' table:number-rows-spanned="{merged}"' * bool(merged and (r, c) == (1, 1))
            body += f"<table:table-cell office:value-type={attributes(cell)}{span}>"
            body += f"<text:p>{cell}</text:p></table:table-cell>"
        body += "</table:table-row>"
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {_NAMESPACES}><office:body><office:spreadsheet>"
            f'<table:table table:name="returns">{body}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )


@pytest.fixture(params=[xlsx, xls, ods])
def read(request, tmp_path):
    def written(*rows, merged=0):
        request.param(path := tmp_path / f"data.{request.param.__name__}", rows, merged)
        return cf.read_failures(path).to_dict("list")

    return written


def test_a_merged_cause_is_that_of_each_of_its_rows(read):
    records = read(HEADINGS, [100, "seal"], [200], [300], [400], merged=3)
    assert records["cause"] == ["seal", "seal", "seal", None]


def test_an_error_is_refused_by_cell_where_it_is_used(read):
    with pytest.raises(cf.InputError, match="row 3, column 'cause': '#REF!' is a spreadsheet's"):
        read(HEADINGS, [100, "seal"], [200, "#REF!"])
    assert read([*HEADINGS, "note"], [100, "seal", "#REF!"])["time"] == [100]


def test_durations_and_dates(read):
    long, short = datetime.timedelta(hours=1543.5), datetime.timedelta(hours=12)
    assert read(HEADINGS, [long, "a"], [short, "a"])["time"] == [1543.5, 12]
    days = [datetime.date(2022, 3, 1), datetime.date(2022, 6, 9)]
    assert read(["installed", "removed"], days)["time"] == [100]


@pytest.mark.parametrize(
    "changes",
    [
        {
            b"<fill><patternFill/></fill>": b"<fill/>",
            b"<patternFill />": b"",
            b"<patternFill/>": b"",
        },
        {
            b"schemas.openxmlformats.org/spreadsheetml/2006": b"purl.oclc.org/ooxml/spreadsheetml",
            b"schemas.openxmlformats.org/officeDocument/2006": b"purl.oclc.org/ooxml/officeDocument",
        },
    ],
    ids=["an empty fill", "strict"],
)
def test_what_other_exporters_write(tmp_path, changes):
    xlsx(usual := io.BytesIO(), [HEADINGS, [100, "seal"]], 0)
    with zipfile.ZipFile(usual) as old, zipfile.ZipFile(tmp_path / "odd.xlsx", "w") as new:
        for name in old.namelist():
            content = old.read(name)
            for before, after in changes.items():
                content = content.replace(before, after)
            new.writestr(name, content)
    assert cf.read_failures(tmp_path / "odd.xlsx").time.tolist() == [100]


def test_a_second_sheet_of_times_is_not_passed_over(tmp_path):
    book = openpyxl.Workbook()
    for page, rows in [
        (book.active, [HEADINGS, [1, "a"]]),
        (book.create_sheet("running"), [["time"], [5]]),
    ]:
        for row in rows:
            page.append(row)
    book.save(path := tmp_path / "data.xlsx")
    with pytest.raises(cf.InputError, match=r"(?s)Which sheet.*'running'"):
        cf.read_failures(path)


@pytest.mark.parametrize("stray", ["XFD1000000", "Z1048576", "XFD2", "ZZ1"])
def test_a_stray_cell_changes_nothing_and_rows_keep_their_numbers(tmp_path, stray):
    book = openpyxl.Workbook()
    for cell, value in {"B3": "time", "D3": "cause", "B5": 10, "D5": "a", "B9": 25}.items():
        book.active[cell] = value
    book.active[stray] = "x"
    book.active.merge_cells("D5:D9")
    book.save(path := tmp_path / "data.xlsx")
    assert cf.read_failures(path).to_dict("list")["cause"] == ["a", "a"]
    book.active["B700"] = -1
    book.save(path)
    with pytest.raises(cf.InputError, match="row 700, column 'time'"):
        cf.read_failures(path)


def test_a_hidden_sheet_is_read_only_by_name(tmp_path):
    book = openpyxl.Workbook()
    for page, time in ((book.active, 5), (book.create_sheet("old"), 9)):
        page.append(["time"])
        page.append([time])
    book["old"].sheet_state = "hidden"
    book.save(path := tmp_path / "data.xlsx")
    assert [cf.read_failures(path, sheet=name).time[0] for name in (None, "old")] == [5, 9]


def test_damaged_workbooks_are_refused(tmp_path):
    xlsx(path := tmp_path / "data.xlsx", [HEADINGS, [100, "seal"]], 0)
    for content in (path.read_bytes()[:900], b"\xd0\xcf\x11\xe0" + bytes(900)):
        path.write_bytes(content)
        with pytest.raises(cf.InputError, match="cannot be read as"):
            cf.read_failures(path)


def test_a_cause_may_be_called_error(tmp_path):
    ods(path := tmp_path / "data.ods", [HEADINGS, [10, "error"], [25, "censored"]], 0)
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in parts.items():
            marked = b'"string" office:string-value="error"><text:p>error'
            archive.writestr(name, content.replace(b'"string"><text:p>error', marked))
            assert name != "content.xml" or b'"string"><text:p>error' in content
    assert cf.read_failures(path).cause.tolist() == ["error", None]


def test_a_formula_that_no_program_has_calculated_is_no_suspension_in_xls(tmp_path):
    xls(path := tmp_path / "data.xls", [HEADINGS, [10, "a"], [25, xlwt.Formula("B2")]], 0)
    with pytest.raises(cf.InputError, match="row 3, column 'cause': the formula has no saved"):
        cf.read_failures(path)
