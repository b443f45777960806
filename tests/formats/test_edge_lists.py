import pytest

from tests.formats.helpers import edges_of, read, refusal, warnings_of

WEIGHTED = {"ann-bob": 2, "bob-cy": 0.5, "ann-cy": 3}
PLAIN = dict.fromkeys(WEIGHTED, 1)
NUMBERED = {"1-2": 2, "2-5": 0.5, "1-5": 3}
BARE = dict.fromkeys(NUMBERED, 1)
ROWS = "ann,bob,2\nbob,cy,0.5\nann,cy,3\n"
PAIRS = "ann,bob\nbob,cy\nann,cy\n"
HEADED = "source,target,weight\n" + ROWS

QUIET = {
    "no header": (ROWS, WEIGHTED),
    "pairs": (PAIRS, PLAIN),
    "upper case": ("SOURCE , Target,WEIGHT \n" + ROWS, WEIGHTED),
    "other names": ("from_node,to_node,Weight (kg)\n" + ROWS, WEIGHTED),
    "numbered names": ("node1,node2\n" + PAIRS, PLAIN),
    "letters as names": ("u,v,w\n" + ROWS, WEIGHTED),
    "German": ("Von,Nach\n" + PAIRS, PLAIN),
    "unknown names and a weight": ("giver,taker,weight\n" + ROWS, WEIGHTED),
    "unknown names over numbers": ("giver,taker\n1,2\n2,5\n1,5\n", BARE),
    "unnamed third column": ("source,target\n" + ROWS, WEIGHTED),
    "columns reversed": ("weight,to,from\n2,bob,ann\n0.5,cy,bob\n3,cy,ann\n", WEIGHTED),
    "title": ("Who knows whom\n\n" + HEADED, WEIGHTED),
    "padded title": ("Report,,\n,,\n" + HEADED + ",,\n,,\n", WEIGHTED),
    "margin": (",,,\n,source,target,weight\n,ann,bob,2\n,bob,cy,0.5\n,ann,cy,3", WEIGHTED),
    "empty rows": (HEADED.replace("\n", "\n\n  \n"), WEIGHTED),
    "old Mac": (HEADED.replace("\n", "\r"), WEIGHTED),
    "trailing separator": (ROWS.replace("\n", ",\n"), WEIGHTED),
    "spaces after commas": (ROWS.replace(",", ", "), WEIGHTED),
    "tabs after commas": (ROWS.replace(",", ",\t"), WEIGHTED),
    "pipes": (ROWS.replace(",", "|"), WEIGHTED),
    "aligned": ("ann   bob  2\nbob\tcy\t\t0.5\n  ann cy 3  # why not\n", WEIGHTED),
    "sep line": ("sep=;\n" + HEADED.replace(",", ";"), WEIGHTED),
    "decimal comma": (ROWS.replace(",", ";").replace(".", ","), WEIGHTED),
    "blanks and decimal comma": ("ann bob 2,0\nbob cy 0,5\nann cy 3,0\n", WEIGHTED),
    "code fence": (f"```csv\n{HEADED}```\n", WEIGHTED),
    "pandas": (",source,target,weight\n0,1,2,2\n4,2,5,0.5\n7,1,5,3\n", NUMBERED),
    "pandas, unnamed": (",0,1,2\n0,ann,bob,2\n1,bob,cy,0.5\n2,ann,cy,3\n", WEIGHTED),
    "pandas, unnamed numbers": (",0,1\n0,1,2\n1,2,5\n2,1,5\n", BARE),
    "R write.csv": ('"","V1","V2","V3"\n"1",1,2,2\n"2",2,5,0.5\n"3",1,5,3\n', NUMBERED),
    "R write.table": ('"from" "to"\n"1" 1 2\n"2" 2 5\n"3" 1 5\n', BARE),
    "counter": ("1,ann,bob\n2,bob,cy\n3,ann,cy\n", PLAIN),
    "counter named #": ("#,from,to\n1,ann,bob\n2,bob,cy\n3,ann,cy\n", PLAIN),
    "SNAP": ("# Nodes: 3, edges: 3\n# FromNodeId\tToNodeId\n1\t2\n2\t5\n1\t5\n", BARE),
    "STRING": ("#node1\tnode2\nann\tbob\nbob\tcy\nann\tcy\n", PLAIN),
    "commented header": ("#source,target,weight\n" + ROWS, WEIGHTED),
    "tight comments": ("#my graph\nann bob\nbob cy\nann cy\n", PLAIN),
    "quote in a comment": ('# 5" disks, "old\n' + ROWS, WEIGHTED),
    "NetworkX": (
        "1 2 {'weight': 2}\n2 5 {'weight': np.float64(0.5), 'kind': 'x'}\n1 5 {'weight': 3}\n",
        NUMBERED,
    ),
    "NetworkX, unweighted": ("1 2 {}\n2 5 {}\n1 5 {}\n", BARE),
    "tab before the weight": ("1 2\t2\n2 5\t0.5\n1 5\t3\n", NUMBERED),
    "one edge": ("ann bob", {"ann-bob": 1}),
    "two lone edges": ("a,b\nc,d\n", {"a-b": 1, "c-d": 1}),
    "labels like names": ("node1,node2\nnode3,node4\n", {"node1-node2": 1, "node3-node4": 1}),
    "weighted path": ("1 2 5\n2 3 4\n3 4 1\n4 5 1\n", {"1-2": 5, "2-3": 4, "3-4": 1, "4-5": 1}),
    "spaces in labels": ("A x\tB y\nB y\tC z\n", {"A x-B y": 1, "B y-C z": 1}),
    "commas in labels": ("A, x;B, y\nB, y;C, z\n", {"A, x-B, y": 1, "B, y-C, z": 1}),
    "hashtags": ("#a #b\n#b c\n# note\nc #a\n", {"#a-#b": 1, "#b-c": 1, "#a-c": 1}),
    "brackets": ("from,to\n(a),(b)\n", {"(a)-(b)": 1}),
    "a sign in some labels": (
        "a;b c\nc d\na;b d\nd e\n",
        dict.fromkeys(["a;b-c", "c-d", "a;b-d", "d-e"], 1),
    ),
    "arrows": ("1 -> 2 2\n2 -> 5 0.5\n1 -> 5 3\n", NUMBERED),
    "paths": ("/a,//b\n//b,/c\n", {"//b-/a": 1, "//b-/c": 1}),
    "inches": ('from,to\n5" disk,"Big" Joe\n', {'"Big" Joe-5" disk': 1}),
    "line break in a label": ('from,to\n"a\nb","c ""d"""\n', {'a\nb-c "d"': 1}),
    "thousands": ("from;to;weight\na;b;1.234,5\nb;c;2 000\n", {"a-b": 1234.5, "b-c": 2000}),
}


@pytest.mark.parametrize("case", QUIET)
def test_ordinary_file_is_read_without_a_warning(case):
    text, expected = QUIET[case]
    graph = read(text.encode())
    assert (edges_of(graph), warnings_of(graph)) == (expected, "")


WARNED = {
    "unused column": ("source,target,year\n" + ROWS, PLAIN, "'year'"),
    "KONECT": ("% sym\n% 3 3 3\n1 2 2 900\n2 5 .5 901\n1 5 3 902\n", NUMBERED, "'#4'"),
    "timed comment": ("# src dst time\n1 2 900\n2 5 901\n1 5 902\n", BARE, "'time'"),
    "text column": ("ann,bob,pal\nbob,cy,kin\nann,cy,pal\n", PLAIN, "column 3"),
    "counter among numbers": ("0 1 2 2\n1 2 5 0.5\n2 1 5 3\n", NUMBERED, "column 1"),
    "word above numbers": ("Graph 1\n1 2\n2 5\n1 5\n", BARE | {"1-Graph": 1}, "set header"),
    "nouns": ("person,friend\n" + PAIRS, PLAIN, "as a header"),
    "doubtful header": ("giver,taker\n" + PAIRS, PLAIN | {"giver-taker": 1}, "set header"),
    "date first": (
        "date,buyer,seller\n1.1.,ann,bob\n2.1.,bob,cy\n3.1.,ann,cy\n",
        PLAIN,
        "'buyer' and 'seller'",
    ),
    "title without header": ("My friends\n\n" + ROWS, WEIGHTED, "as a title"),
    "title over blanks": ("Edges of my graph\n1 2\n2 5\n1 5\n", BARE, "as a title"),
    "title over unknown names": ("Friends\ngiver,taker,weight\n" + ROWS, WEIGHTED, "as a title"),
    "export details": ("Exported:,today\n\n" + HEADED, WEIGHTED, "as a title"),
    "units": ("source,target,weight\n,,(kg)\n" + ROWS, WEIGHTED, "units"),
    "Markdown": ("|from|to|\n|---|---|\n|ann|bob|\n|bob|cy|\n|ann|cy|\n", PLAIN, "line 2"),
    "totals": (HEADED + "Total,,5.5\n", WEIGHTED, "totals"),
    "note": (HEADED + "\nSource: a survey\n", WEIGHTED, "as a note"),
    "joined files": (HEADED + "source,target,weight\ncy,di,1\n", WEIGHTED | {"cy-di": 1}, "line 5"),
    "missing weight": (HEADED + "cy,di,\n", WEIGHTED | {"cy-di": 1}, "line 5"),
    "could be n m": ("5 3\n1 2\n2 5\n1 5\n", BARE | {"3-5": 1}, "'n m'"),
    "must be n m": ("5 3\n1 2 2\n2 5 0.5\n1 5 3\n", NUMBERED, "'n m'"),
    "edge commented out": ("1 2\n#7 8\n2 5\n1 5\n", BARE, "line 2"),
    "sign in a label": (PAIRS + "#1,ann\n", PLAIN | {"#1-ann": 1}, "line 4"),
    "accents stored apart": ("é,a\ne\u0301,b\na,b\n", {"a-é": 1, "b-é": 1, "a-b": 1}, "Unicode"),
    "KONECT two-mode": ("% bip\n1 1\n2 1\n", {"column:1-row:1": 1, "2-column:1": 1}, "row:NAME"),
}


@pytest.mark.parametrize("case", WARNED)
def test_guess_comes_with_a_warning(case):
    text, expected, warning = WARNED[case]
    graph = read(text.encode())
    assert edges_of(graph) == expected
    assert warning in warnings_of(graph)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("# nothing\n", "empty"),
        ("source,target\n", "no edges"),
        ("a,b\nc\nb,c\n", "line 2"),
        ("c\na,b\nb,d\n", "line 1"),
        ("1 2\n2 3\n3\n", "line 3"),
        ("1 2\n2 3\nnot a valid line\n3 4\n", "line 3"),
        ("just some words\n", "line 1"),
        ("from,to\na,\n", "line 2"),
        ("from,to\na,b\nb,c\nc,d,e\n", "line 4"),
        (HEADED + "a,b,2,5\n", "line 5"),
        (HEADED + "a,b,-1\n", "line 5: the weight '-1' is negative"),
        (HEADED + "a,b,inf\n", "line 5: the weight 'inf' is infinite"),
        (HEADED + "a,b,1e999\n", "line 5: the weight '1e999' is infinite"),
        (HEADED + "a,b,1_0\n", "line 5"),
        ("ann,bob,NaN\n" + ROWS, "line 1"),
        ("ann,bob,heavy\n" + ROWS, "line 1"),
        ("x,y,n/a\n" + ROWS, "line 1"),
        ("1,2,heavy\n2,3,1\n3,4,1\n1,4,2\n", "line 1"),
        ('from,to\n"a\nb",c\n"d,e\n', "line 4"),
        ("from\tto\tweight\na\tb\t1,234\nb\tc\t7\n", "set decimal"),
        ("from;to;weight\na;b;1.234\nb;c;950\n", "set decimal"),
        ("a knows b\nb likes c\n", "source_column"),
        ("1: 2 3\n2: 3\n", "adjlist"),
        ("\1\2 \3\4\n", "not text"),
        ("from,to,weight,Weight\na,b,1,2\n", "weight_column"),
        ("4 4\n2 4\n1 3\n2 4\n1 3\n", "set format"),
        ("a,b\nb,\0c\n", "NULs"),
        ("a,b\nb,\0c\n" + "c,d\n" * 9, "line 2"),
    ],
)
def test_bad_or_ambiguous_file_is_refused(text, message):
    assert message in refusal(text.encode())


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("source,target,km\n" + ROWS, {"weight_column": "KM"}, WEIGHTED),
        (HEADED + "ann,bob,-1\n", {"weight_column": "none"}, PLAIN),
        ("a knows b\nb likes c\n", {"source_column": 1, "target_column": 3}, {"a-b": 1, "b-c": 1}),
        ("p,q,r\nx,a,b\n", {"source_column": "q", "target_column": "r"}, {"a-b": 1}),
        ("giver,taker\n" + PAIRS, {"header": True}, PLAIN),
        ("from,to\n", {"header": "no"}, {"from-to": 1}),
        ("a:b\n", {"separator": ":"}, {"a-b": 1}),
        ("a\tb\t1,234\n", {"decimal": "point"}, {"a-b": 1234}),
        ("a\tb\t1.234\n", {"decimal": "comma"}, {"a-b": 1234}),
        ("ann bob cy\nbob cy\ncy\n", {"format": "adjlist"}, PLAIN),
        ("ann: bob cy\nbob: cy\n", {"format": "adjlist"}, PLAIN),
        ("ann pp bob cy\nbob pd cy\nlone\n", {"format": "sif"}, PLAIN),
    ],
)
def test_option_settles_the_reading(text, options, expected):
    assert edges_of(read(text, **options)) == expected


def test_misspelt_column_gets_the_nearest_match():
    assert "did you mean 'weight'" in refusal(HEADED, weight_column="wieght")


def test_labels_are_text():
    assert read("007,7\n7,7.0\nNA,null\n7,NA\n").labels == ["007", "7", "7.0", "NA", "null"]


def test_whole_numbers_come_in_numeric_order():
    assert read("10 2\n2 33\n").labels == ["2", "10", "33"]
    assert read("10000000000 2\n2 33\n").labels == ["2", "33", "10000000000"]


def test_direction_is_kept_whatever_the_order_of_columns():
    graph = read("target,source\nb,a\n")
    assert graph.labels[graph.sources[0]] == "a"


def test_header_of_counts_adds_isolated_vertices():
    assert len(read("5 3\n1 2\n2 5\n1 5\n", header="yes").labels) == 5


@pytest.mark.parametrize(
    ("text", "repeats", "weight", "warning"),
    [
        ("a b\nb a\n", "auto", 1, ""),
        ("a b\na b\n", "auto", 1, "counted 1 repeated edge once"),
        ("a b 2\nb a 2\n", "auto", 2, "every edge is listed both ways with one weight"),
        ("a b 0.1\nb a 0.2\n", "auto", 0.3, "summed the weights of 1 repeated edge"),
        ("a b 2\nb a 2\n", "sum", 4, ""),
        ("a b 2\na b 5\n", "max", 5, ""),
        ("a b\na a\n", "error", 1, "dropped 1 self-loop"),
    ],
)
def test_repeats_follow_their_rule(text, repeats, weight, warning):
    graph = read(text, repeats=repeats)
    assert (edges_of(graph), warnings_of(graph)[: len(warning) or None]) == (
        {"a-b": weight},
        warning,
    )
