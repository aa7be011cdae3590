import csv
import sys

import ezdxf
import numpy as np
import pytest

import trussopt
from tests.models import SI, STEEL, triangle
from trussopt import InputError, analyze, generators
from trussopt.exchange.formats import reader, writer
from trussopt.model.draft import Request
from trussopt.views.tables.cutting import cutting_list


def roof():
    """Panels of 3 m, and a top chord that rises 0.5 m in each."""
    groups = {"top": {"section": "HSS4X4X3/16", "catalog": "hss-rect"}, "bottom": {"area": 2e-3}}
    frame = generators.pratt(12, 4, 4, end_depth=3)
    return analyze(frame.model(units=SI, materials=STEEL, defaults={"area": 1e-3}, groups=groups), 0)


def test_equal_pieces_are_merged_and_a_chord_is_cut_only_where_it_turns(tmp_path):
    analysis = roof()
    sheet = cutting_list(analysis.record)
    rafter = round(1000 * np.hypot(6, 1))
    assert [(row[0], row[3], row[4]) for row in sheet.rows] == [
        *(("A-1", 12000, 1), ("B-1", rafter, 2), ("C-1", round(1000 * np.hypot(3, 3.5)), 2), ("C-2", 4243, 2)),
        *(("C-3", 4000, 1), ("C-4", 3500, 2), ("C-5", 3000, 2), ("Total", None, 12)),
    ]
    assert [row[6] for row in sheet.rows[:2]] == ["1+2+3+4", "5+6, 7+8"]
    assert sheet.rows[0][5] == pytest.approx(12 * 2e-3 * 7850)
    assert sheet.rows[-1][5] == pytest.approx(analysis.mass)
    assert "no allowance for joints" in sheet.caption
    analysis.export(tmp_path / "roof.csv")
    with (tmp_path / "roof.csv").open(encoding="utf-8-sig") as file:
        rows = [row for row in csv.DictReader(file) if row["table"] == "cutting list"]
    assert [(r["mark"], float(r["node-to-node length [mm]"])) for r in rows] == [(r[0], r[3]) for r in sheet.rows[:-1]]


def test_a_model_in_feet_is_cut_in_inches():
    sheet = cutting_list(analyze(triangle(units={"length": "ft", "force": "lbf", "mass": "lb"}), 0).record)
    assert (sheet.headings[3], [row[3] for row in sheet.rows]) == ("Length (in)", [48, 30, None])


@pytest.mark.parametrize(("name", "unit"), [("roof", 6), ("tower25", 1)])
def test_a_drawing_is_sound_and_reads_back_with_a_group_for_each_section(tmp_path, name, unit):
    analysis, path = roof() if name == "roof" else analyze(name, 0), tmp_path / "out.dxf"
    analysis.export(path)
    drawing, brief = ezdxf.readfile(path), analysis.record.model.brief
    auditor = drawing.audit()
    assert (drawing.header["$INSUNITS"], auditor.errors, auditor.fixes) == (unit, [], [])
    assert [each.dxf.text for each in drawing.query('TEXT[layer=="node labels"]')] == list(brief.truss.labels)
    draft = reader(path).code.read(path, Request())
    nodes, members = np.array(draft.document["nodes"])[:, 1:], draft.document["members"]
    assert not draft.warnings
    assert np.allclose(nodes[np.array([row[1:3] for row in members]) - 1], brief.truss.coordinates[brief.truss.members])
    pairs = set(zip((row[3] for row in members), analysis.areas.array, strict=True))
    assert len(pairs) == len(dict(pairs)) == len(analysis.bill)
    assert name != "roof" or "B HSS4X4X3_16" in dict(pairs)


def test_labels_stay_text_in_a_drawing_and_a_missing_extra_is_named(tmp_path, monkeypatch):
    labels = ["50%%c", "a^Jb", "Stütze"]
    members = [[labels[0], 1, 2], [labels[1], 1, 3], [labels[2], 2, 3]]
    trussopt.analyze(triangle(members=members), 0).export(path := tmp_path / "out.dxf")
    texts = [each.dxf.text for each in ezdxf.readfile(path).query('TEXT[layer=="member labels"]')]
    assert texts == ["50%%%%%%c", "a^ Jb", "Stütze"]  # DXF's own escapes
    monkeypatch.setitem(sys.modules, "ezdxf", None)
    with pytest.raises(InputError, match="pip install ezdxf"):
        writer(path, "exports")
