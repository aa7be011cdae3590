"""The schema, as the jsonschema library reads it, agrees with `load` on what is a model and what is a mistake."""

import json
import tomllib
from pathlib import Path

import pytest
from jsonschema import Draft7Validator

from tests.models import ROOT, SAMPLES
from trussopt import InputError, Model, load
from trussopt.exchange.json_schema import meanings, model_schema
from trussopt.model import examples, limits, schema

VALIDATOR = Draft7Validator(json.loads(json.dumps(model_schema())))
BASE = {
    "format": 1,
    "units": {"length": "m", "force": "kN", "mass": "kg"},
    "nodes": [[1, 0, 0], [2, 4, 0], ["top", 2, "1500 mm"]],
    "members": [[1, 1, 2], [2, 1, "top", "rafter"], [3, 2, "top", "rafter"]],
    "supports": [[1, "xy"], [2, "Y"]],
    "materials": {"steel": {"E": "210 GPa", "density": 7850}},
    "defaults": {"area": "500 mm^2"},
    "cases": {"snow": {"loads": [["top", 0, -30]]}},
}


def complaints(document):
    return [f"{error.json_path}: {error.message:.200}" for error in VALIDATOR.iter_errors(document)]


def shortened(value):
    """The library is slow on thousands of rows, which are all alike."""
    if isinstance(value, dict):
        return {key: shortened(each) for key, each in value.items()}
    return value[:10] + value[10:][-10:] if isinstance(value, list) else value


def test_it_is_a_schema_and_describes_just_the_keys_that_there_are():
    Draft7Validator.check_schema(VALIDATOR.schema)
    classes = {each for home in (schema, limits) for each in vars(home).values() if isinstance(each, type)}
    keys = {each.__name__: list(each.model_fields) for each in classes if schema.Table in each.__bases__}
    assert {name: list(table) for name, table in meanings().items()} == keys
    assert VALIDATOR.schema["properties"]["braced"]["description"].endswith("held out of its plane; all, unless listed")


def test_the_examples_and_samples_are_valid():
    paths = [*map(examples.path, examples.NAMES), *SAMPLES.glob("*.toml"), *(ROOT / "benchmarks").rglob("*.toml")]
    documents = {path.name: tomllib.loads(path.read_text(encoding="utf-8")) for path in paths}
    del documents["spring-format-1.toml"], documents["spring-format-2.toml"]
    documents["JSON"] = json.loads((SAMPLES / "every-key-1.json").read_text(encoding="utf-8"))
    assert {name: found for name, each in documents.items() if (found := complaints(shortened(each)))} == {}


@pytest.mark.parametrize(
    "keys",
    [
        'project = "Shed"\nauthor = "Design office"\nchecker = "Site office"\nrevision = 2',
        'display = { area = "cm^2", stress = "N/mm^2" }',
        'defaults = { area = "1/2 in^2", size = false, profile = "round", effective_length = 0.9 }',
        "defaults = { size = { values = [1e-3] }, profile = { gyration = [0.5, 0.5] }, effective_length = [1, 2] }",
        'defaults = { size = { catalog = "shs-hot", max_depth = "4 ½ in" } }',
        'nodes = "nodes.csv"',
        'nodes = { file = "nodes.csv", columns = ["id", "x [m]", "y"] }',
        'nodes = { file = "nodes.csv", columns = { node = "id" } }',
        'tolerances = { area = { rafter = "5 mm^2" }, E = "±3%" }',
        'cases.shock = { acceleration = [0, "10 g"] }',
    ],
)
def test_other_ways_to_write_a_model(keys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("nodes.csv").write_text("node,x,y\n1,0,0\n2,4,0\ntop,2,1.5\n")
    document = BASE | tomllib.loads(keys)
    Model(**document)
    assert complaints(document) == []


@pytest.mark.parametrize(
    "keys",
    [
        "format = 2",
        "suports = []",
        "title = 3",
        'units = { length = "m", force = "kN" }',
        'display = { areas = "mm^2" }',
        "nodes = [[1, 0]]",
        'nodes = { path = "nodes.csv" }',
        "members = [[1, 1, 2, 3, 4]]",
        'supports = [[1, "pin"]]',
        'materials.steel = { E = "steel", density = 7850 }',
        "materials.steel = { E = -1, density = 7850 }",
        "materials.steel = { density = 7850 }",
        "defaults = { area = 1, size = true }",
        "defaults = { size = { minimum = 1, max = 2 } }",
        'defaults = { size = { catalog = "shs" } }',
        'defaults = { area = 1, profile = "tube" }',
        "defaults = { area = 1, net_area_ratio = 1.2 }",
        "defaults = { area = 1, effective_length = [1, 1, 1, 1] }",
        'cases.snow = { self_weight = "yes" }',
        'cases.snow = { loads = ["top", 0, -30] }',
        "combinations.uls = { snow = true }",
        'limits.code = "eurocode"',
        "limits.displacement = { max = 0.01 }",
        "limits.frequency = [{ mode = 0, min = 3 }]",
        'objective.minimize = "cost"',
        "layout.spacing = 1",
    ],
)
def test_mistakes(keys):
    document = BASE | tomllib.loads(keys)
    with pytest.raises(InputError):
        Model(**document)
    assert len(complaints(document)) == 1


def test_a_model_needs_members_or_a_layout():
    assert complaints({key: value for key, value in BASE.items() if key != "members"}) == [
        "$: 'members' is a required property"
    ]


def test_the_command_and_the_lines_that_it_suggests(cli):
    assert json.loads(cli("schema", "-o", "-")[1]) == VALIDATOR.schema
    Path("trussopt.schema.json").write_text(cli("schema", "-o", "-")[1].replace("Young", "an older release"))
    status, out, _ = cli("schema")
    assert (status, json.loads(Path("trussopt.schema.json").read_text())) == (0, VALIDATOR.schema)
    assert "#:schema ./trussopt.schema.json" in out

    document = {"$schema": "./trussopt.schema.json"} | BASE
    Path("shed.json").write_text(json.dumps(document))
    assert (complaints(document), load("shed.json").digest) == ([], Model(**BASE).digest)
    status, _, err = cli("schema", "-o", "shed.json")
    assert (status, "left as it is" in err, json.loads(Path("shed.json").read_text())) == (2, True, document)
