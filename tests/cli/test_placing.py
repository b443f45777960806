"""The flags for resources, part names and allowed parts, and the files that show the names."""

import json

import networkx as nx
import pytest

from covercut_app.cli.main import main

NAMES = '=SUM(A1),"<b>, ""x"""'  # a formula; and markup with a comma and quotes


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "g.csv").write_text("a,b\nb,c\nc,d\n")
    (tmp_path / "needs.csv").write_text("v,cpu,memory\na,1,3\nb,1,3\nc,1,1\nd,1,1\n")

    def run_command(command, *words):
        status = main([command, "g.csv", *words])
        return status, *capsys.readouterr()

    return run_command


def test_limits_and_allowed_parts_are_repeatable(run):
    limits = ["--max-size", "cpu=3,2,1", "--max-size", "memory=4", "--min-size", "cpu=1"]
    flags = ["--allowed", "a=0,2", "--allowed", "d=0", "--vertex-weights", "needs.csv", "--json"]
    _, printed, _ = run("solve", "-k", "3", *flags, *limits)
    options = json.loads(printed)["options"]
    assert options["max_size"] == {"cpu": [3, 2, 1], "memory": 4}
    assert (options["min_size"], options["allowed"]) == ({"cpu": 1}, {"a": [0, 2], "d": [0]})


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--max-size", "cpu=3", "--max-size", "4"], "'4' needs one too"),
        (["--max-size", "cpu=3", "--max-size", "cpu=4"], "'cpu' twice"),
        (["--allowed", "a"], "--allowed takes LABEL=PART,PART"),
        (["--allowed", "a=0", "--allowed", "a=1"], "two lists of parts"),
    ],
)
def test_a_mistyped_flag_is_refused(run, words, cause):
    status, _, complaint = run("solve", "-k", "2", *words)
    assert status == 2 and cause in complaint


@pytest.mark.parametrize(
    ("extension", "shown"),
    [
        ("csv", "a,'=SUM(A1)"),
        ("graphml", "&lt;b&gt;, &quot;x&quot;"),
        ("dot", r'part_name="<b>, \"x\""'),
        ("json", '"part_names": ["=SUM(A1)"'),
        ("part", "0\n0\n1\n1"),
    ],
)
@pytest.mark.parametrize("names", [NAMES, "1,0"])
def test_names_stay_text_in_each_output_and_are_read_back(run, tmp_path, names, extension, shown):
    problem = [f"--part-names={names}", "--pin", "a=0" if names == NAMES else "a=1"]
    assert run("solve", *problem, "-o", f"p.{extension}")[0] == 0
    assert names != NAMES or shown in (tmp_path / f"p.{extension}").read_text()
    assert run("check", f"p.{extension}", *problem)[0] == 0


def test_draw_takes_the_names_from_the_file(run, tmp_path):
    (tmp_path / "p.csv").write_text("vertex,part\na,iOS\nb,iOS\nc,<b>\nd,<b>\n")
    assert run("draw", "p.csv", "-o", "p.svg")[0] == 0
    picture = (tmp_path / "p.svg").read_text()
    assert ">iOS · 2 vertices<" in picture and "&lt;b&gt; · 2 vertices" in picture


@pytest.mark.parametrize("limits", ["cpu=3, memory=7,4", "cpu=3,3,memory=7, 4"])
def test_a_comma_may_part_the_resources(run, limits):
    flags = ["-k", "2", "--vertex-weights", "needs.csv", "--max-size", limits, "--json"]
    loads = json.loads(run("solve", *flags)[1])["loads"]
    assert [[entry["limit"] for entry in loads[name]] for name in loads] == [[3, 3], [7, 4]]


def test_moves_are_printed_and_written_by_part_name(run, tmp_path):
    (tmp_path / "today.csv").write_text("vertex,part\na,0\nb,1\nc,1\nd,1\n")
    flags = ["--initial", "today.csv", "--part-names", NAMES]
    _, solved, _ = run("solve", *flags, "-o", "result.json", "--moves", "solved.csv")
    _, checked, _ = run("check", "result.json", "--moves", "checked.csv")

    moved = json.loads((tmp_path / "result.json").read_text())["moved"]
    assert moved == [{"vertex": "b", "from": 1, "to": 0}]
    for name, printed in (("solved.csv", solved), ("checked.csv", checked)):
        assert 'b: <b>, "x" -> =SUM(A1)' in printed
        assert (tmp_path / name).read_text() == 'vertex,from,to\nb,"<b>, ""x""",\'=SUM(A1)\n'


@pytest.mark.parametrize(("name", "cause"), [("m.csv", "needs --initial"), ("5", "--max-moves 5")])
def test_a_file_of_moves_that_cannot_be_meant_is_refused(run, tmp_path, name, cause):
    status, _, complaint = run("solve", "-k", "2", "--moves", name)
    assert status == 2 and cause in complaint and not (tmp_path / name).exists()


def test_zones_are_solved_checked_and_written_as_text(run, tmp_path):
    zones = ["--zones", f"{NAMES},{NAMES}", "--zone-cost", "2.5"]
    rivals = ["--apart-zones", "a,b", "--apart-zones", "c,d"]
    status, printed, _ = run("solve", *zones, *rivals, "-o", "plan.graphml")
    assert status == 0 and {"cost         6", "zone cut     2"} <= set(printed.splitlines())
    written = nx.get_node_attributes(nx.read_graphml(tmp_path / "plan.graphml"), "zone")
    assert {written["a"], written["b"]} == {"=SUM(A1)", '<b>, "x"'}

    (tmp_path / "today.part").write_text("0\n2\n1\n3\n")
    status, printed, _ = run("check", "today.part", *zones, *rivals)
    assert status == 3 and printed.startswith("cost     4.5\nzone cut 1\n")
    assert "broken   apart_zones: 'a' and 'b' share the zone '=SUM(A1)'" in printed
    for suffix, title in (("svg", "Zone &lt;b&gt;, "), ("dot", r'label="Zone <b>, \"x\""')):
        assert run("draw", "today.part", *zones, "-o", f"p.{suffix}")[0] == 0
        assert title in (text := (tmp_path / f"p.{suffix}").read_text()) and "Cost: 4.5," in text
