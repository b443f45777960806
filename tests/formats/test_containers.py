"""Encodings, compression, archives and workbooks."""

import bz2
import gzip
import io
import lzma
import tarfile
import zipfile

import openpyxl
import pytest

from covercut import InputError, read_graph
from tests.formats.helpers import edges_of, read, refusal, warnings_of

METIS = b"4 4\n2 4\n1 3\n2 4\n1 3\n"  # also a valid edge list, so the name must get through
EDGES = [["From", "To", "Weight"], [7, "007", 0.1 + 0.2], ["7", " x ", "2"]]
EXPECTED = {"007-7": 0.3, "7-x": 2}


def zipped(files):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return file.getvalue()


def workbook(**sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encoding_is_detected(encoding):
    assert read("from\tto\r\nCafé\tCœur €\r\n".encode(encoding)).labels == ["Café", "Cœur €"]


@pytest.mark.parametrize(
    ("encoding", "labels"),
    [
        ("cp1251", ["Москва", "Нижний Новгород", "Екатеринбург", "Казань"]),
        ("cp932", ["東京都", "大阪府", "さいたま市", "ソウル"]),
    ],
)
def test_legacy_script_is_guessed_with_a_warning(encoding, labels):
    graph = read("from,to\n{},{}\n{},{}\n".format(*labels).encode(encoding))
    assert graph.labels == labels
    assert "set encoding" in warnings_of(graph)


def test_a_file_of_two_encodings_is_warned_of():
    assert "set encoding" in warnings_of(read("é,a\n".encode() + "é,b\n".encode("cp1252")))


@pytest.mark.parametrize("first", ["BMW", "MZ", "ID3", "OTTO", "PAR1"])
def test_a_label_that_starts_like_a_binary_format_is_text(first):
    graph = read(f"{first},Škoda\nŠkoda,VW\n".encode())
    assert (graph.labels, warnings_of(graph)) == ([first, "Škoda", "VW"], "")


@pytest.mark.parametrize(("encoding", "warns"), [("utf-8", False), ("cp1252", True)])
def test_an_accent_far_down_a_file_is_noticed(encoding, warns):
    rows = "".join(f"Station {row},Station {row + 1}\n" for row in range(12_000))
    graph = read(f"from,to\n{rows}Station 1,Café\n".encode(encoding))
    assert (graph.labels[-1], "set encoding" in warnings_of(graph)) == ("Café", warns)


def test_encoding_can_be_given():
    assert read("Łódź,a\n".encode("cp1250"), encoding="cp1250").labels == ["Łódź", "a"]
    assert "unknown encoding" in refusal("a,b", encoding="zlib")


@pytest.mark.parametrize(("module", "suffix"), [(gzip, "gz"), (bz2, "bz2"), (lzma, "xz")])
def test_compressed_file_is_unpacked(module, suffix):
    assert read(module.compress(METIS), f"G.GRAPH.{suffix}").format == "metis"
    assert edges_of(read(module.compress(workbook(a=EDGES)))) == EXPECTED
    assert "cut short" in refusal(module.compress(METIS)[:-9])


def test_archive_with_one_graph_is_unpacked():
    assert read(zipped({"README.txt": "hi", "g/g.graph": METIS})).format == "metis"
    assert "2 files" in refusal(zipped({"a.csv": "a,b", "b.csv": "a,b"}))
    file, entry = io.BytesIO(), tarfile.TarInfo("g/g.graph")
    entry.size = len(METIS)
    with tarfile.open(fileobj=file, mode="w:gz") as tar:
        tar.addfile(entry, io.BytesIO(METIS))
    assert read(file.getvalue()).format == "metis"


def test_unreadable_source_is_named(tmp_path):
    for source in (tmp_path / "absent.csv", tmp_path):
        with pytest.raises(InputError, match="cannot read"):
            read_graph(source)
    assert "save it as .xlsx" in refusal(b"\xd0\xcf\x11\xe0\xa1\xb1")


def test_workbook_sheet_with_the_edges_is_found():
    data = workbook(Notes=[["About"], ["Made", "today"]], Data=[["Title"], [], *EDGES])
    assert edges_of(read(data)) == EXPECTED


def test_two_likely_sheets_need_the_option():
    data = workbook(May=EDGES, June=[["From", "To"], ["a", "b"]])
    assert "set sheet" in refusal(data)
    assert edges_of(read(data, sheet="june")) == edges_of(read(data, sheet=2)) == {"a-b": 1}


def test_workbook_matrix_may_have_blank_cells():
    data = workbook(a=[[None, "a", "b", "c"], ["a", None, 1.125], ["b", 1.125], ["c"]])
    assert (edges_of(read(data)), read(data).labels) == ({"a-b": 1.125}, ["a", "b", "c"])


def test_workbook_fault_names_the_sheet_and_row():
    assert "sheet 'a': line 5" in refusal(workbook(a=[*EDGES, [], ["a", "b", "#DIV/0!"]]))


def test_formula_without_a_stored_value_is_not_a_missing_weight():
    assert "formula" in refusal(workbook(a=[*EDGES, ["a", "b", "=1+1"]]))


def test_entity_in_a_workbook_is_refused():
    with zipfile.ZipFile(io.BytesIO(workbook(a=EDGES))) as archive:
        files = {name: archive.read(name) for name in archive.namelist()}
    name = "xl/worksheets/sheet1.xml"
    files[name] = b'<!DOCTYPE worksheet [<!ENTITY a "b">]>' + files[name]
    assert "entities" in refusal(zipped(files))
