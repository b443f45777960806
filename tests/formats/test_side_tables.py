"""Tables of sizes and of parts, as people save them."""

import io
import json

import networkx as nx
import pandas as pd
import pytest

import covercut
from covercut import InputError, partition
from covercut.formats.partitions import read_partition
from covercut.formats.side_files import Side
from tests.formats.helpers import parts_in, sizes_in
from tests.formats.test_containers import workbook

PEOPLE = {"a": 1200, "b": 30, "c": 4500}
FRAME = pd.DataFrame({"ward": list(PEOPLE), "people": list(PEOPLE.values())})
CODES = ["01", "02", "13"]


def rows(template, values=PEOPLE):
    return "".join(
        template.format(v=label, n=n, row=row) + "\n"
        for row, (label, n) in enumerate(values.items(), 1)
    )


SAME_SIZES = {
    "no header": rows("{v} {n}"),
    "swapped": "people,ward\n" + rows("{n},{v}"),
    "title": "Census,2020\n\nward,people\n" + rows("{v},{n}"),
    "prose": "People in the three wards\n" + rows("{v} {n}"),
    "two headers": "GEO_ID,P1_001N\nGeography, !!Total\n" + rows("{v},{n}"),
    "group header": ",Census\nward,people\n" + rows("{v},{n}"),
    "units": "ward,people\n,(heads)\n" + rows("{v},{n}"),
    "markdown": "| ward | people |\n|---|---|\n" + rows("| {v} | {n} |"),
    "year": "Gemeinde,2020\n" + rows("{v},{n}"),
    "pandas": FRAME.to_csv(),
    "pandas series": pd.Series(PEOPLE).to_csv(),
    "R": '"","x"\n' + rows('"{v}",{n}'),
    "R with no corner": '"people" "district"\n' + rows('"{v}" {n} 2'),
    "row number": "FID,name,people\n" + rows("{row},{v},{n}"),
    "codes": "STATEFP20,ward,GEOID10,zip code,people,School ID\n" + rows("4,{v},1,2,{n},3"),
    "zeros": "ward,LAD,people\n" + rows("{v},0{row},{n}"),
    "coordinates": "ward,POINT_X,POINT_Y,people,INTPTLAT,Lon (deg)\n" + rows("{v},1,2,{n},3,-4"),
    "more codes": "ward,COUNTY_NUM,lat_deg,centroid_x,people\n" + rows("{v},1,2,3,{n}"),
    "a count": "ward,number\n" + rows("{v},{n}"),
    "a duration": "job,build time\n" + rows("{v},{n}"),
    "people by district": "ward,people per district\n" + rows("{v},{n}"),
    "totals": "ward,people\n" + rows("{v},{n}") + "Total,5730\nSource: the census\n",
    "subtotals": "ward,people\na,1200\nb,30\nNorth Total,1230\nc,4500\n,5730\n",
    "the state's total": "ward,people\nIowa,5730\n" + rows("{v},{n}"),
    "joined": "ward,people\na,1200\nward,people\nb,30\nc,4500\n",
    "units of size": "ward,people\na,1.2k\nb,30000m\nc,4500\n",
    "other case": "ward,people\nA,1200\nb.,30\nｃ,4500\n",
    "rows": json.dumps([*PEOPLE.items()]),
    "rows under a header": json.dumps([["ward", "people"], *PEOPLE.items()]),
    "wrapped": json.dumps({"count": 3, "items": FRAME.to_dict("records")}),
    "lists": json.dumps(FRAME.to_dict("list")),
    "lines": FRAME.to_json(orient="records", lines=True),
    "GeoJSON": json.dumps({"features": [{"properties": r} for r in FRAME.to_dict("records")]}),
    **{o: FRAME.to_json(orient=o) for o in ("records", "columns", "split", "table", "index")},
    **{
        f"{orient} by ward": FRAME.set_index("ward").to_json(orient=orient)
        for orient in ("columns", "split", "table", "index")
    },
    "frame": FRAME,
    "sorted frame": FRAME.sort_values("people").assign(district=1),
    "frame by ward": FRAME.set_index("ward").assign(lat=1.5),
    "frame in order": FRAME[["people"]],
    "python records": FRAME.to_dict("records"),
    "python pairs": [*PEOPLE.items()],
    "workbook": workbook(notes=[["made up"]], wards=[["ward", "people"], *PEOPLE.items()]),
}


@pytest.mark.parametrize("content", SAME_SIZES.values(), ids=SAME_SIZES)
def test_the_same_sizes_are_found(content):
    assert sizes_in(content)[0] == PEOPLE


def test_a_table_with_one_column_of_numbers_needs_no_word():
    assert sizes_in("ward,name,people\n" + rows("{v},the ward,{n}")) == (PEOPLE, "")


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ('ward,people\na,"1,200"\nb,30\nc,"4,500"\n', {"decimal": "point"}),
        ("ward,people\na,1.200\nb,30\nc,4.500\n", {"decimal": "comma"}),
        (workbook(s=[("a", "1.200"), ("b", 30), ("c", "4.500")]), {"decimal": "comma"}),
        ("ward,area,people\n" + rows("{v},{row}.5,{n}"), {"size_attribute": "PEOPLE"}),
        ("ward,area,people\n" + rows("{v},{row}.5,{n}"), {"size_attribute": "3"}),
        ("ward,2010,2020\n" + rows("{v},7,{n}"), {"size_attribute": "2020"}),
        ('ward,area,"people, all"\n' + rows("{v},7,{n}"), {"size_attribute": "people, all"}),
        ({v: {"area": 7, "people": n} for v, n in PEOPLE.items()}, {"size_attribute": "people"}),
        (workbook(old=[("a", 1), ("b", 2)], new=[*PEOPLE.items()]), {"sheet": "new"}),
        (rows("{v}:{n}"), {"separator": ":"}),
    ],
)
def test_the_option_that_is_advised_reads_it(content, options):
    assert sizes_in(content, **options)[0] == PEOPLE
    try:
        without = sizes_in(content)[0]
    except InputError as error:
        without = None
        assert "separator" in options or next(iter(options)) in str(error)
    assert without != PEOPLE


def test_an_option_for_the_graph_spoils_no_side_table():
    options = {"separator": ";", "decimal": "comma", "header": "no", "encoding": "cp1250"}
    assert sizes_in("town,size\nŁódź,2.5\n", ["Łódź"], **options) == ({"Łódź": 2.5}, "")
    assert sizes_in("Łódź;2,5\n".encode("cp1250"), ["Łódź"], **options) == ({"Łódź": 2.5}, "")
    assert sizes_in('[{"town": "a", "size": 1.125}]', **options)[0] == {"a": 1.125}
    assert sizes_in(workbook(s=[("a", 1.125)]), **options)[0] == {"a": 1.125}


def test_the_key_is_the_column_that_matches_the_labels():
    sizes, said = sizes_in("OBJECTID,ward_id,people\n1,3,10\n2,1,20\n3,2,30\n", "123")
    assert sizes == {"3": 10, "1": 20, "2": 30}
    assert "from the column 'ward_id', though 'OBJECTID'" in said
    assert sizes_in("FID,TAZ,people\n1,3,10\n2,1,20\n3,2,30\n", "123")[0] == sizes
    # Sizes may happen to be labels too.
    assert sizes_in("id,load\n1,3\n2,1\n3,2\n", "123") == ({"1": 3, "2": 1, "3": 2}, "")
    assert sizes_in("id,cpu,gpu\n1,3,0\n2,1,0\n3,2,1\n", "123")[0]["1"] == {"cpu": 3, "gpu": 0}
    assert sizes_in("id,users,gpu\n1,3,0\n2,1,0\n3,2,1\n", "123")[0]["1"] == {"users": 3, "gpu": 0}
    by_index = pd.DataFrame({"pupils": [7, 8, 9], "district": [1, 1, 2]}, [3, 1, 2])
    assert sizes_in(by_index, "123")[0] == {"3": 7, "1": 8, "2": 9}
    filtered = pd.DataFrame({"ward": [2, 3, 1], "pupils": [7, 8, 9]}, [3, 1, 2])
    assert sizes_in(filtered, "123")[0] == {"2": 7, "3": 8, "1": 9}
    assert sizes_in([{"cpu": 2}, {"cpu": 3}, {"cpu": 1}], "123")[0]["1"] == {"cpu": 2}
    assert sizes_in(pd.DataFrame({"load": [3, 1, 2]}), "123")[0] == {"1": 3, "2": 1, "3": 2}


def test_codes_that_lost_their_zeros_find_their_vertices():
    for given in ("county,people\n1,5\n2,6\n13,7\n", pd.Series([5, 6, 7], [1, 2, 13])):
        sizes, said = sizes_in(given, CODES)
        assert sizes == dict(zip(CODES, (5, 6, 7), strict=True)) and "took '1' for '01'" in said
    sizes, said = sizes_in("01,5\n1,6\n", CODES)  # labels stay text
    assert sizes == {"01": 5, "1": 6} and "added 1 vertex" in said


def test_units_and_empty_cells():
    table = "NAME CPU(cores) MEMORY(bytes)\na 250m 1536Mi\nb 2 <none>\nc 100m 0.5Gi\n"
    sizes, said = sizes_in(table)
    assert [[*need.values()] for need in sizes.values()] == [
        [0.25, 3 << 29],
        [2, 0],
        [0.1, 1 << 29],
    ]
    assert "'250m' in the column 'CPU(cores)' as 0.25" in said and "1 empty cell" in said
    assert sizes_in("a,9000Ti\n")[0] == {"a": 9000 << 40}
    sparse = "v,cpu,gpu\n" + "a,1,\n" * 100 + "b,1,2\n"
    assert sizes_in(sparse)[0]["b"] == {"cpu": 1, "gpu": 2}


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("ward,district\na,1\nb,2\n", "only codes or coordinates .'district'.; size_attribute"),
        ("ward,people\na,12 kg\nb,7 kg\n", "line 2.*'12 kg'.*unit"),
        ("ward,people\na,1,200\nb,4,500\n", "line 2.*2 cells"),
        ("a,1,200\nb,30\nc,4,500\n", "line 2.*3 cells"),
        ("ward,people\nx,1\ny,2\n", "names no vertex of the graph, but 'x', 'y'"),
        ("ward,people\na,1\n,2\n", "line 3.*empty"),
        (workbook(s=[("a", "1.234"), ("b", 30)]), "set decimal"),
    ],
)
def test_a_table_of_sizes_is_refused_with_its_cause(content, words):
    with pytest.raises(InputError, match=words):
        sizes_in(content)


PLAN = {"a": "east", "b": "west", "c": "east"}
SAME_PARTS = {
    "from 1": "ward,district\na,1\nb,2\nc,1\n",
    "from 1, in order": "1\n2\n1\n",
    "from 01": "a,01\nb,02\nc,01\n",
    "from 1.0": "a,1.0\nb,2.0\nc,1.0\n",
    "pods": "NAME READY STATUS AGE NODE\n" + rows("{v} 1/1 Running {row}d {n}", PLAN),
    "part first": "node,service\n" + rows("{n},{v}", PLAN),
    "beside sizes": "ward,people,District ID\na,5,0\nb,6,1\nc,7,0\n",
    "two spellings": "a,\u00e9\nb,w\nc,e\u0301\n",
    "lists by part": '{"east": ["a", "c"], "west": ["b"]}',
    "a line a part": "a c\nb\n",
    "a named line a part": "east: a c\nwest: b\n",
    "a cell a part": 'node,services\neast,"a, c"\nwest,b\n',
    "a sheet's column a part": workbook(plan=[("east", "west"), ("a", "b"), ("c",)]),
    "a column a part": "east,west\na,b\nc,\n",
    "records": json.dumps([{"service": v, "cpu": 1, "node": p} for v, p in PLAN.items()]),
    "rows": json.dumps([*PLAN.items()]),
    "columns": json.dumps({"service": [*PLAN], "node": [*PLAN.values()]}),
    "sets by part": {"east": {"a", "c"}, "west": {"b"}},
    "series": pd.Series(PLAN),
    "frame": pd.DataFrame({"cpu": [1, 2, 3], "service": [*PLAN], "node": [*PLAN.values()]}),
}


@pytest.mark.parametrize("content", SAME_PARTS.values(), ids=SAME_PARTS)
def test_the_same_parts_are_found(content):
    assert parts_in(content) == {"a": 0, "b": 1, "c": 0}


def test_two_vertices_in_two_parts_are_no_two_lists():
    assert parts_in("vertex,part\n2,0\n3,1\n", "0123") == {"2": 0, "3": 1}


@pytest.mark.parametrize("mark", ["", "<none>", "NA", "-", "null", "Pending"])
def test_a_start_may_leave_a_vertex_in_no_part(mark):
    graph = covercut.read_graph(nx.path_graph("abc"))
    side = Side(io.BytesIO(f"a,x\nb,{mark}\nc,y\n".encode()), graph, "initial")
    given = read_partition(side, count=2)
    assert given.values == {"a": "x", "c": "y"}
    assert not mark or repr(mark) in given.warnings[0]


def test_na_is_a_part_where_there_is_room_for_it():
    result = partition(nx.path_graph("abc"), 3, initial=io.BytesIO(b"a,EU\nb,NA\nc,AS\n"))
    assert result.part_names == ["EU", "NA", "AS"]


@pytest.mark.parametrize("options", [{}, {"sheet": "calls"}, {"sheet": "calls,needs,today"}])
def test_one_workbook_holds_the_edges_the_sizes_and_the_start(tmp_path, options):
    path = tmp_path / "book.xlsx"
    path.write_bytes(
        workbook(
            needs=[("service", "cpu"), ("a", 3), ("b", 1), ("c", 1), ("d", 1), ("idle", 0)],
            calls=[("service", "partner", "weight"), ("a", "b", 5), ("b", "c", 1), ("c", "d", 2)],
            today=[("service", "node"), ("a", "x"), ("b", "x"), ("c", "y"), ("d", "y")],
        )
    )
    result = partition(path, 2, vertex_weights=path, initial=path, max_moves=1, **options)
    assert (result.cut, result.sizes, result.part_names, result.moves) == (5, [3, 3], ["x", "y"], 1)
