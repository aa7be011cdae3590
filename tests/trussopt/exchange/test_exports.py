import csv

import openpyxl
import pytest

import trussopt
from tests.saved_models import EVERY_KEY, triangle
from trussopt import InputError


def exported(analysis, path):
    """Each table as a list of rows by heading."""
    analysis.export(path)
    tables = {}
    if path.suffix == ".csv":
        with path.open(encoding="utf-8-sig", newline="") as file:
            for row in csv.DictReader(file):
                tables.setdefault(row.pop("table"), []).append({key: cell or None for key, cell in row.items()})
        return tables
    for sheet in openpyxl.load_workbook(path):
        headings, *rows = sheet.values
        tables[sheet.title] = [dict(zip(headings, row, strict=True)) for row in rows]
    return tables


@pytest.fixture(params=["results.csv", "results.xlsx"])
def path(request, tmp_path):
    return tmp_path / request.param


def test_the_numbers_are_those_of_statics(path):
    tables = exported(trussopt.analyze(triangle(defaults={"area": 0.0005, "allowable_tension": 20e3})), path)
    assert list(tables) == ["summary", "members", "nodes", "reactions", "checks", "bill", "cutting list", "shop notes"]
    assert [float(row["force [kN]"]) for row in tables["members"]] == pytest.approx([20, -25, -25])
    assert [float(row["stress [kN/m²]"]) for row in tables["members"]] == pytest.approx([40e3, -50e3, -50e3])
    assert float(tables["nodes"][1]["ux [m]"]) == pytest.approx(20 * 4 / (210e6 * 0.0005))
    assert {row["node"]: float(row["Ry [kN]"]) for row in tables["reactions"]} == pytest.approx({"1": 15, "2": 15})
    worst = tables["checks"][0]
    assert (worst["check"], worst["member"], worst["met"]) == ("tension", "1", "NO")
    assert float(worst["utilization"]) == pytest.approx(2)
    assert float(tables["bill"][0]["mass [kg]"]) == pytest.approx(9 * 0.0005 * 7850)
    assert {row["name"]: row["value"] for row in tables["summary"]}["verdict"].startswith("A LIMIT IS NOT MET")


def test_every_case_is_there_with_every_digit(path):
    analysis = trussopt.analyze(EVERY_KEY)
    tables = exported(analysis, path)
    forces = {(name, member): force for name, case in analysis.cases.items() for member, force in case.forces.items()}
    assert {(row["case"], row["member"]): float(row["force [kN]"]) for row in tables["members"]} == forces
    assert [float(row["utilization"]) for row in tables["checks"]] == [check.utilization for check in analysis.checks]


def test_without_loads_or_checks_the_cells_are_empty_and_not_zero(path):
    tables = exported(trussopt.analyze(triangle(cases={})), path)
    assert [(row["force [kN]"], row["max_utilization"]) for row in tables["members"]] == [(None, None)] * 3
    assert [float(row["x [m]"]) for row in tables["nodes"]] == [0, 4, 2]


def test_labels_stay_text(tmp_path):
    labels = ["=1+1", "@SUM(A1)", "<b>;-2+3"]
    members = [[labels[0], 1, 2, "#N/A"], [labels[1], 1, "Stütze-3", "+a"], [labels[2], 2, "Stütze-3", "-7"]]
    analysis = trussopt.analyze(triangle(title="=2+2\x07", members=members))
    rows = exported(analysis, tmp_path / "results.csv")["members"]
    assert [(row["member"], row["group"]) for row in rows] == [
        ("'=1+1", "#N/A"),
        ("'@SUM(A1)", "'+a"),
        ("<b>;'-2+3", "-7"),
    ]
    assert [row["member"] for row in exported(analysis, tmp_path / "results.xlsx")["members"]] == labels
    book = openpyxl.load_workbook(tmp_path / "results.xlsx")
    assert {cell.data_type for sheet in book for row in sheet for cell in row if cell.value} == {"s", "n"}


def test_results_never_replace_a_table_of_the_model(tmp_path):
    (path := tmp_path / "supports.csv").write_text(table := "node,directions\n1,xy\n2,y\n")
    with pytest.raises(InputError, match="the model is read from this file"):
        trussopt.analyze(triangle(supports=path).with_design({"tie": 0.001})).export(path)
    assert path.read_text() == table
