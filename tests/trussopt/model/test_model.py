import gc
import tomllib

import pytest

from tests.models import SAMPLES, triangle
from trussopt import InputError, Model, analyze, generators, load
from trussopt.model import examples
from trussopt.reading.units import COMMON, from_pint

AREA = {"area": 1e-3}


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"format": 2}, "format: 2 is newer than this release reads"),
        ({"suports": []}, "unknown key 'suports'; did you mean 'supports'?"),
        (
            {"defaults": AREA | {"alowable_tension": 1}},
            "defaults: unknown key 'alowable_tension'; did you mean 'allowable_tension'",
        ),
        ({"defaults": AREA | {"masses": []}}, "belongs above the first [table]"),
        (
            {"units": {"length": "m", "force": "lb", "mass": "lb"}},
            "units.force: 'lb' is not a unit of force; lb and kg are masses",
        ),
        ({"units": {"length": "m", "force": "N"}}, "units.mass: is missing"),
        ({"units": {"length": "m", "force": "N", "mass": "ton"}}, "ambiguous"),
        ({"masses": [[3, "2 mt"]]}, "ambiguous"),
        ({"materials": {"s": {"E": "210 kN", "density": 1}}}, "materials.s.E: 'kN' is not a unit of stress"),
        ({"materials": {"s": {"E": "2,1 GPa", "density": 1}}}, "materials.s.E: '2,1 GPa' is not a number"),
        ({"materials": {"s": {"E": "1 Pa**9**9**9", "density": 1}}}, "not a known unit"),
        ({"materials": {"s": {"E": -1, "density": 1}}}, "must be positive"),
        ({"materials": {"s": {"E": float("nan"), "density": 1}}}, "not a finite number"),
        ({"materials": {"s": {"E": 1}}}, "materials.s: give exactly one of density and weight_density"),
        ({"nodes": [[1, 0, 0], [2, 4, 0], [2, 2, 1]]}, "nodes row 3: node 2 is already defined, in nodes row 2"),
        ({"nodes": [[1, 0, 0], [2, 4, 0], [3, 2, 1, 0]]}, "nodes row 3: must be a row [id, x, y]"),
        ({"nodes": [[1, 0, 0], [2, 4, True], [3, 2, 1]]}, "nodes row 2: True is not a number"),
        ({"nodes": [[1, 0, 0], [2, 4, 0], [3, 4, 0]]}, "members row 3: member 3 has no length: nodes 2 and 3"),
        ({"members": [[1, 1, 9]]}, "members row 1: there is no node 9"),
        ({"members": [[1, 1, 2], ["1", 2, 3]]}, "member 1 is already defined"),
        ({"members": [[1, 1, 2], [2, 2, 3, 1]]}, "member 1 has no group"),
        ({"members": []}, "members: the list is empty"),
        ({"supports": [[1, "xyz"]]}, "supports row 1: directions are letters from 'xy'"),
        ({"masses": [[3, -1]]}, "masses row 1: a mass must not be negative"),
        ({"rollers": [[2, 0, 0]]}, "rollers row 1: the normal must not be zero"),
        ({"cases": {"a": {"loads": [[3, 1]]}}}, "cases.a.loads row 1: must be a row [node, Fx, Fy]"),
        ({"cases": {"a": {"settlements": [[2, "x", 1]]}}}, "a settlement needs a direction that `supports` holds"),
        (
            {"cases": {"a": {"temperatures": [[1, "5 degF"]]}}},
            "every temperature change and `expansion` needs its unit",
        ),
        ({"combinations": {"uls": {"snw": 1.5}}}, "combinations.uls: there is no case snw; did you mean 'snow'?"),
        ({"groups": {"rafters": AREA}}, "groups.rafters: no member is in this group; did you mean 'rafter'?"),
        ({"groups": {"tie": {"material": "steal"}}}, "groups.tie: there is no material 'steal'"),
        ({"defaults": {}}, "give an `area`, a `section` or a `size`"),
        ({"defaults": {"size": {"min": 2, "max": 1}}}, "defaults.size: min (2) is above max (1)"),
        ({"defaults": {"size": {"min": 1}}}, "must be { min, max }"),
        ({"defaults": {"size": {"values": [1, 0]}}}, "defaults.size.values entry 2: must be positive"),
        ({"defaults": {"size": {"catalog": "chs"}}}, "neither a built-in catalogue nor a CSV file"),
        ({"defaults": {"size": {"catalog": "w", "max_depth": "1 in"}}}, "no section of w is left"),
        ({"defaults": {"section": "W14X91"}}, "no catalogue has 'W14X91'"),
        ({"limits": {"buckling_safety": 1}}, "limits.buckling_safety needs a radius of gyration"),
        ({"limits": {"code": "ec3"}}, "limits.code: unknown code 'ec3'"),
        ({"limits": {"code": "en-1993"}, "defaults": AREA | {"profile": {"gyration": [1, 1]}}}, "known shape"),
        (
            {"limits": {"code": "en-1993"}, "defaults": {"size": {"min": 1, "max": 2}, "profile": {"tube": 100}}},
            "class 4",
        ),
        ({"limits": {"frequency": [{"mode": 9, "min": 1}]}}, "limits.frequency entry 1: there is no mode 9"),
        ({"limits": {"frequency": [{"mode": 1}]}}, "give min or max"),
        ({"limits": {"displacement": [{"max": 1, "nodes": [8]}]}}, "limits.displacement entry 1: there is no node 8"),
        ({"objective": {"minimize": "frequency"}}, "objective.minimize: must be 'mass', 'weight' or 'deflection'"),
        ({"shape": {"tie": {"min": 0, "max": 1, "sets": [[3, "y", 1]]}}}, "shape.tie: a group has the same name"),
    ],
)
def test_mistakes_are_named(changes, words):
    with pytest.raises(InputError) as error:
        triangle(**changes)
    assert words in str(error.value)


def test_our_table_of_common_units_agrees_with_pint():
    for kind, sizes in COMMON.items():
        assert sizes == pytest.approx({unit: from_pint(unit, kind) for unit in sizes}, rel=1e-14)


def test_frequencies_in_other_units_are_cycles():
    limits = triangle(
        limits={"frequency": [{"mode": 1, "min": "600 rpm", "max": "628.3185 rad/s"}]}
    ).record.brief.limits
    assert [limit.bound for limit in limits] == pytest.approx([10, 100])


def test_a_catalogue_can_be_narrowed():
    def options(**size):
        return triangle(defaults={"size": size}).record.brief.groups[0].size.options

    assert options(catalog="shs-hot", min_depth=0.05, max_depth="50 mm", min_wall="5 mm") == (
        "SHS 50x50x5",
        "SHS 50x50x6.3",
    )
    assert options(catalog="hss-rect", names=["HSS6x4x3/8", "HSS5-1/2X5-1/2X1/8"]) == (
        "HSS5-1/2X5-1/2X1/8",
        "HSS6X4X3/8",
    )


def test_the_users_own_catalogue_follows_a_saved_model(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "out").mkdir()
    (tmp_path / "stock.csv").write_text(
        "Name;Shape;Diameter [mm];Wall [mm];Finish\nours;tube;88,9;4;hot\nrod;round;20;;\n"
    )
    keys = {"limits": {"code": "en-1993"}}
    triangle(defaults={"section": "ours", "size": {"catalog": "stock.csv"}}, **keys).save("out/model.toml")
    expected = analyze(triangle(defaults={"section": "CHS 88.9x4", "catalog": "chs-hot"}, **keys)).max_utilization
    assert analyze("out/model.toml").max_utilization == pytest.approx(expected)


@pytest.mark.parametrize("suffix", [".toml", ".json"])
@pytest.mark.parametrize("name", ["tower25", "bar25", "bar37-shape", "roof"])
def test_a_sized_model_is_saved_whole(name, suffix, tmp_path):
    model = load(name)
    design = {
        group.name: "SHS 90x90x5" if group.catalog else 1.25 * group.area for group in model.record.brief.groups[:3]
    }
    sized = model.with_design(design | {shape.name: 1.75 for shape in model.record.brief.shapes})
    sized.save(path := tmp_path / f"sized{suffix}")
    assert load(path).to_dict() == sized.to_dict()
    assert suffix == ".json" or path.read_text(encoding="utf-8").startswith("# ")
    assert analyze(path).mass != analyze(model).mass


def test_awkward_labels_survive_saving(tmp_path):
    name = 'a "b"\n[c] = \\ \x7f é 😀'
    model = triangle(title=name, members=[[name, 1, 2, name], [2, 1, 3], [3, 2, 3]], cases={name: {}}).with_design(
        {name: 2e-3}
    )
    model.save(tmp_path / "m.toml")
    assert tomllib.loads((tmp_path / "m.toml").read_text(encoding="utf-8")) == model.to_dict()


def test_the_kept_sample_of_format_1_opens_whole():
    analysis = analyze(SAMPLES / "model-1.toml")
    assert analysis.model.to_dict() == tomllib.loads((SAMPLES / "model-1.toml").read_text(encoding="utf-8"))
    assert len(analysis.cases) == 4
    assert {"global buckling", "frequency 2 (max)", "flexural buckling", "sections"} < {
        check.name for check in analysis.checks
    }


def test_every_example_loads_without_a_warning():
    assert [name for name in examples.TRUSSES if load(name).warnings] == []
    assert len(examples.TRUSSES) == 27


def generated(frame, loads):
    return analyze(
        triangle(nodes=frame.nodes, members=frame.members, supports=frame.supports, cases={"q": {"loads": loads}})
    )


@pytest.mark.parametrize("end_depth", [None, 1, 0])
@pytest.mark.parametrize("girder", [generators.pratt, generators.howe, generators.warren])
def test_girders_are_determinate_and_symmetric(girder, end_depth):
    frame = girder(24, 2, 8, end_depth=end_depth, zones=2)
    analysis = generated(frame, frame.loads([0, -10]))
    assert analysis.model.record.brief.truss.redundancy == 0
    assert analysis.cases["q"].reactions.array[:, 1] == pytest.approx([120, 120])
    assert all(group.count % 2 == 0 for group in analysis.groups if group.name not in ("top 2", "vertical 2"))


@pytest.mark.parametrize(("girder", "sign"), [(generators.pratt, 1), (generators.howe, -1)])
def test_pratt_diagonals_pull_and_howe_diagonals_push(girder, sign):
    frame = girder(24, 2, 8)
    forces = generated(frame, frame.loads([0, -10])).cases["q"].forces
    assert all(sign * forces[row[0]] > 0 for row in frame.members if row[3] == "diagonal")
    assert abs(forces.array).max() == pytest.approx(10 * 24**2 / 8 / 2)


def test_towers_and_grids_carry_their_whole_load():
    tower, grid = (
        generators.lattice_tower(20, 4, 1, 5, zones=2),
        generators.double_layer_grid(12, 9, 1, (4, 3), zones=2),
    )
    assert generated(tower, tower.loads([3, 0, 0], on="legs")).cases["q"].reactions.array.sum(axis=0)[
        0
    ] == pytest.approx(-60)
    for surface in "top", "bottom":
        assert generated(grid, grid.loads([0, 0, -2], on=surface)).cases["q"].reactions.array.sum() == pytest.approx(
            216
        )
    assert len(grid.members) == 8 * 4 * 3
    with pytest.raises(InputError, match="panels must be even"):
        generators.pratt(24, 2, 7)


def test_a_blank_group_is_refused_and_garbage_collection_resumes():
    keys = {"units": {"length": "m", "force": "N", "mass": "kg"}, "materials": {"steel": {"E": 2e11, "density": 7850}}}
    with pytest.raises(InputError, match=r"members row 2: a label"):
        Model.from_arrays([[0, 0], [1, 0], [0, 1]], [[0, 1], [1, 2]], ["tie", " "], **keys)
    assert gc.isenabled()
