"""covercut draw"""

import json
import re
from pathlib import Path
from xml.etree import ElementTree

import pytest

from covercut import read_graph
from covercut_app.cli.main import main
from tests.formats.helpers import parts_in

EXAMPLE = Path(__file__).parents[2] / "examples/services.csv"
SVG = "{http://www.w3.org/2000/svg}"
HISTORY = [
    {"seconds": 0, "cut": None, "lower_bound": 0},
    {"seconds": 1, "cut": 30, "lower_bound": 10},
    {"seconds": 2, "cut": 20, "lower_bound": 20},
]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("g.csv").write_text("source,target\na,b\nb,c\n")
    Path("p.csv").write_text("vertex,part\na,0\nb,0\nc,1\n")


def draw(line):
    return main(["draw", *line.split()])


def save(name, document):
    Path(name).write_text(json.dumps(document))


def texts(path, tag="text"):
    return [found.text for found in ElementTree.parse(path).iter(SVG + tag)]


def test_a_solved_example_is_drawn_with_its_chart(covercut):
    covercut("solve", EXAMPLE, "-k", 4, "--workers", 1, "-o", "r.json")
    result = json.loads(Path("r.json").read_text())

    assert main(["draw", str(EXAMPLE), "r.json", "-o", "p.svg", "--chart", "c.svg"]) == 0

    assert set(result["assignment"]) <= set(texts("p.svg"))
    assert f"of weight {result['cut']}." in texts("p.svg", "title")[0]
    assert {f"cut {result['cut']}", f"lower bound {result['cut']}"} <= set(texts("c.svg"))


def test_labels_stay_text_in_svg_and_dot():
    labels = ["<script>x()</script>", 'a" -- "b', "&amp;", "back\\", "bell\a", "東京", "}"]
    save("g.json", {"edges": [[labels[0], label] for label in labels[1:]]})
    save("p.json", assignment := {label: number % 2 for number, label in enumerate(labels)})

    assert draw("g.json p.json -o p.svg") == draw("g.json p.json -o p.dot") == 0

    assert {label.replace("\a", "\ufffd") for label in labels} <= set(texts("p.svg"))
    assert texts("p.svg", "script") == []
    assert len(read_graph("p.dot").sources) == len(labels) - 1
    assert parts_in(Path("p.dot"), labels) == assignment


def test_dot_has_clusters_a_marked_cover_and_dashed_cut_edges():
    assert draw("g.csv --format csv p.csv -o p.gv --communities") == 0

    dot = Path("p.gv").read_text()
    assert re.findall(r'label="(Community \d)', dot) == ["Community 0", "Community 1"]
    assert re.findall(r'"(.)" \[shape=box', dot) == ["b"]
    assert re.findall(r"(\S+ -- \S+) \[style=dashed", dot) == ['"b" -- "c"']


def test_a_chart_needs_no_graph_and_its_lines_meet_at_a_proof():
    save("r.json", {"history": HISTORY, "seconds": 2})

    assert draw("r.json --chart c.svg") == 0

    paths = ElementTree.parse("c.svg").iter(SVG + "path")
    cut, bound = ([float(y) for y in re.findall(r"[ V]([\d.]+)", p.get("d"))] for p in paths)
    assert cut[0] < cut[-1] == bound[-1] < bound[1] < bound[0]


@pytest.mark.parametrize("value", [0, -0.25, 0.5])
def test_a_chart_of_communities_needs_no_bound(value):
    point = {"seconds": 0, "modularity": value, "upper_bound": None}
    save("r.json", {"modularity": value, "history": [point]})

    assert draw("r.json --chart c.svg") == 0
    assert f"modularity {value}" in texts("c.svg")


@pytest.mark.parametrize(
    ("line", "document", "cause"),
    [
        ("g.csv p.csv", None, "say what to write"),
        ("g.csv -o out.svg", None, "PARTITION_FILE"),
        ("g.csv p.csv -o out.png", None, ".svg or .dot"),
        ("g.csv p.csv -o missing/out.svg", None, "folder is missing"),
        ("g.csv p.csv -o out.svg --chart out2.svg", None, "needs a result as JSON"),
        ("g.csv r.json -o out.svg", {"a": 0}, "no part to vertex 'b'"),
        ("g.csv r.json -o out.svg --chart out.svg", {"history": HISTORY}, "the same file"),
        ("r.json --chart out.svg", {"a": 0}, "no history"),
        ("r.json --chart out.svg", {"history": []}, "no value and no bound"),
        ("r.json --chart out.svg", {"history": [{"seconds": 1, "cut": "x"}]}, "not 'x'"),
    ],
)
def test_bad_input_is_explained_and_nothing_is_written(line, document, cause, capsys):
    save("r.json", document)

    assert draw(line) == 2
    assert cause in capsys.readouterr().err
    assert list(Path().glob("out*")) == []
