import pytest

from tests.formats.helpers import edges_of, read, refusal, warnings_of

LETTERS = {"a-b": 2, "b-c": 1, "a-d": 3}
NUMBERS = {"1-2": 2, "2-3": 1, "1-4": 3}
GRID = ["0,2,0,3", "2,0,1,0", "0,1,0,0", "3,0,0,0"]
TWO_MODE = {"ann-p": 1, "ann-q": 1, "bob-q": 1, "cy-r": 1}


def table(header, side=None):
    rows = GRID if side is None else [f"{a},{b}" for a, b in zip(side, GRID, strict=True)]
    return "\n".join([header, *rows]).lstrip("\n") + "\n"


CASES = {
    "bare": (table(""), NUMBERS),
    "blanks": (table("").replace(",", " "), NUMBERS),
    "savetxt": (table("").replace("0", "0.000000000000000000e+00"), NUMBERS),
    "blank cells": (table("").replace("0", ""), NUMBERS),
    "labelled": (table(",a,b,c,d", "abcd"), LETTERS),
    "named corner": (table("name,a,b,c,d", "abcd"), LETTERS),
    "numbers as labels": (table(",1,2,3,4", "1234"), NUMBERS),
    "numbers and a corner": (table("id,1,2,3,4", "1234"), NUMBERS),
    "labels above": (table("a,b,c,d"), LETTERS),
    "numbers above": (table("1,2,3,4"), NUMBERS),
    "labels at the side": (table("", "abcd"), LETTERS),
    "counter at the side": (table(",a,b,c,d", "0123"), LETTERS),
    "no corner": (table("a,b,c,d", "abcd").replace(",", " "), LETTERS),
    "no corner, tabs": (table("a,b,c,d", "abcd").replace(",", "\t"), LETTERS),
    "capitals above": (table(",A,B,C,D", "abcd"), LETTERS),
    "names mangled by R": (",X7,a.b\n7,0,2\na b,2,0\n", {"7-a b": 2}),
    "labels at the right": ("a,b,c,\n0,2,0,a\n2,0,1,b\n0,1,0,c\n", {"a-b": 2, "b-c": 1}),
    "notes at the right": ("who,p,q,r,Note\nann,1,1,0,ok\nbob,0,1,0,ok\ncy,0,0,1,new\n", TWO_MODE),
    "two-mode, capitals above": (",A,B\na,1,1\nb,0,0\n", {"A-a": 1, "B-a": 1}),
    "margin": ("".join(f",{row}\n" for row in table(",a,b,c,d", "abcd").split()), LETTERS),
    "title": ("Flows 2024,,,,\n,,,,\n" + table(",a,b,c,d", "abcd"), LETTERS),
    "two header rows": ("Details,,Values,,\n" + table(",a,b,c,d", "abcd"), LETTERS),
    "units": (table(",a,b,c,d\n,-,-,-,-", "abcd"), LETTERS),
    "size first": ("4\n" + table("").replace(",", " "), NUMBERS),
    "shuffled": (",d,c,b,a\na,3,0,2,0\nb,0,1,0,2\nc,0,0,1,0\nd,0,0,0,3\n", LETTERS),
    "lower triangle": (",a,b,c,d\na,0\nb,2,0\nc,0,1,0\nd,3,0,0,0\n", LETTERS),
    "upper triangle": (",a,b,c,d\na,-,2,,3\nb,,-,1,\nc,,,-,\nd,,,,-\n", LETTERS),
    "NA on the diagonal": (",a,b\na,NA,2\nb,2,NA\n", {"a-b": 2}),
    "totals": (",a,b,Total\na,0,2,2\nb,2,0,2\nTotal,2,2,4\n", {"a-b": 2}),
    "labels like names": (",source,target\nsource,0,2\ntarget,2,0\n", {"source-target": 2}),
    "decimal comma": (";a;b\na;0;1,5\nb;1,5;0\n", {"a-b": 1.5}),
    "two-mode": (",p,q,r\nann,1,1,0\nbob,0,1,0\ncy,0,0,1\n", TWO_MODE),
    "two-mode crosses": ("who,p,q,r\nann,x,X,\nbob,,x,\ncy,,,x\n", TWO_MODE),
    "two-mode, narrow": ("who,p,q\nann,1,1\nbob,0,1\n", {"ann-p": 1, "ann-q": 1, "bob-q": 1}),
    "two-mode by year": (
        "who,2019,2020,2021\nann,4,0,0\nbob,0,5,6\n",
        {"2019-ann": 4, "2020-bob": 5, "2021-bob": 6},
    ),
    "two-mode, numbered rows": (
        "id,p,q,r\n11,1,0,0\n12,0,1,1\n",
        {"11-p": 1, "12-q": 1, "12-r": 1},
    ),
    "a name on both sides": (",a,q\na,1,0\nb,0,1\n", {"column:a-row:a": 1, "b-q": 1}),
    "rows a subset of columns": (
        ",a,b,c\na,0,1,0\nb,0,0,1\n",
        {"column:b-row:a": 1, "c-row:b": 1},
    ),
    "three by three is edges": ("1 2 5\n2 3 4\n1 3 1\n", {"1-2": 5, "2-3": 4, "1-3": 1}),
    "two-mode with counts": (
        "Person,Project 1,Project 2,Project 3\nann,3,0,0\nbob,0,0,2\n",
        {"Project 1-ann": 3, "Project 3-bob": 2},
    ),
    "as many edges as columns": (
        "user,item,stars,time\n1,7,4,9\n1,8,3,9\n2,7,1,9\n3,8,1,9\n",
        {"1-7": 1, "1-8": 1, "2-7": 1, "3-8": 1},
    ),
    "ratings are edges": ("user,item,weight\nann,7,4\nbob,8,5\n", {"7-ann": 4, "8-bob": 5}),
}


@pytest.mark.parametrize("case", CASES)
def test_table_is_read_by_its_shape(case):
    text, expected = CASES[case]
    assert edges_of(read(text.encode())) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (",a,b,c\na,0,1,1\nb,1,0\nc,1,0,0\n", "line 3"),
        (",a,b,c\na,0,1,1\nb,1,0,0,1\nc,1,0,0\n", "line 3"),
        (",a,b,c\na,0,1,1\nb,1,0,-2\nc,1,0,0\n", "line 3: the weight '-2' is negative"),
        (",a,b,c\na,0,1,1\nb,1,0,nan\nc,1,0,0\n", "line 3: the weight 'nan' is NaN"),
        (",a,b,c\na,0,1,1\nb,1,0,oops\nc,1,0,0\n", "line 3"),
        (",p,q,r\nann,0,1,1\nann,1,0,0\n", "two rows have the label 'ann'"),
        ("who,p,p,r\nann,0,1,1\nbob,1,0,0\n", "two columns have the label 'p'"),
        ("0 1 0 1 1\n1 0 0 1 0\n1 1 0 0 0\n", "set format"),
        (",a,b\na,NaN,1\nb,1,0\n", "line 2"),
        ("p,q,r,s\n1,0,0,1\n0,1,0,1\n1,1,0,0\n", "set format"),
        ("who,p,q\nann,3,4\nbob,5,6\n", "set format"),
    ],
)
def test_bad_or_ambiguous_table_is_refused(text, message):
    assert message in refusal(text.encode())


def test_row_of_zeros_is_a_vertex():
    assert read(",a,b,c\na,0,1,0\nb,1,0,0\nc,0,0,0\n").labels == ["a", "b", "c"]


def test_small_matrix_is_read_as_edges_with_a_warning_unless_asked():
    text = "0 1 1\n1 0 0\n1 0 0\n"
    assert "set format" in warnings_of(read(text))
    assert edges_of(read(text, format="matrix")) == {"1-2": 1, "1-3": 1}


def test_bare_two_mode_table_numbers_both_sides():
    graph = read("1 0 1\n0 1 0\n", format="two-mode")
    assert edges_of(graph) == {"column:1-row:1": 1, "3-row:1": 1, "column:2-row:2": 1}
