import base64
import json
import os
import re
import select
import shutil
import subprocess
import sys

import numpy as np
import pytest

import trussopt
from tests.pages import Page, triangle
from trussopt import InputError, Model, Problem, Real, write_report
from trussopt.views.notebook import as_html
from trussopt.views.report import scene
from trussopt.views.tables.inputs import model_sheets
from trussopt.views.tables.sheet import Sheet

HOSTILE = ("<b>bold</b>", "</script><script>window.broken=1</script>", "=1+1", "<!--<script>", '" onx="$a_$')


class Browser:
    """Headless Chromium, driven through the DevTools protocol on a pair of pipes."""

    def __init__(self, program, profile):
        flags = "headless disable-gpu disable-quic no-first-run disable-background-networking disable-component-update"
        flags += " disable-sync remote-debugging-pipe window-size=1100,900" + " no-sandbox" * (os.geteuid() == 0)
        command = [program, *(f"--{flag}" for flag in flags.split()), f"--user-data-dir={profile}"]
        command.append("--host-resolver-rules=MAP * ~NOTFOUND")
        shell = ["sh", "-c", 'exec "$@" 3<&0 4>&1 </dev/null >/dev/null 2>&1', "sh"]
        self.process = subprocess.Popen(shell + command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0)
        self.count, self.buffer, self.events, self.session = 0, b"", [], {}
        target = self.call("Target.createTarget", url="about:blank")
        self.session = self.call("Target.attachToTarget", flatten=True, **target)
        for domain in "Page", "Runtime", "Log", "Network":
            self.call(f"{domain}.enable")

    def receive(self):
        while b"\0" not in self.buffer:
            assert select.select([self.process.stdout], [], [], 120)[0], "Chromium does not answer"
            chunk = self.process.stdout.read(1 << 20)
            assert chunk, "Chromium has stopped"
            self.buffer += chunk
        message, _, self.buffer = self.buffer.partition(b"\0")
        self.events.append(json.loads(message))
        return self.events[-1]

    def call(self, method, **params):
        self.count += 1
        message = {"id": self.count, "method": method, "params": params, **self.session}
        self.process.stdin.write(json.dumps(message).encode() + b"\0")
        while (answer := self.receive()).get("id") != self.count:
            pass
        assert "error" not in answer, answer
        return answer["result"]

    def seen(self, method):
        return [event["params"] for event in self.events if event.get("method") == method]

    def open(self, path):
        self.events.clear()
        self.call("Page.navigate", url=path.as_uri())
        while not self.seen("Page.loadEventFired"):
            self.receive()
        self.run("document.getElementById('viewer')?.scrollIntoView()")

    def run(self, code):
        """The value of some JavaScript, after the page has drawn what was pending."""
        expression = f"new Promise(requestAnimationFrame).then(() => {code})"
        answer = self.call("Runtime.evaluate", expression=expression, awaitPromise=True, returnByValue=True)
        assert "exceptionDetails" not in answer, answer
        return answer["result"].get("value")

    def place(self, name):
        return np.array(self.run(f"(({{x, y}}) => [x, y])(element('{name}').getBoundingClientRect())"))

    def mouse(self, kind, at, **more):
        self.call("Input.dispatchMouseEvent", type=f"mouse{kind}", x=at[0], y=at[1], **more)

    def drag(self, start, by=(0, 0), **more):
        for kind, at in ("Pressed", start), ("Moved", start + by), ("Released", start + by):
            self.mouse(kind, at, button="left", buttons=int(kind != "Released"), clickCount=1, **more)

    def click(self, name):
        self.drag(self.place(name) + 6)

    def choose(self, name, value):
        events = f"['input', 'change'].map((kind) => element('{name}').dispatchEvent(new Event(kind)))"
        self.run(f"(element('{name}').value = {value!r}, {events})")

    def nodes(self):
        """Where the nodes are in the window."""
        return np.array(self.run("drawing.points"))[:, :2] + self.place("canvas")

    def tip(self, at):
        self.mouse("Moved", at)
        return self.run("tip.hidden ? null : tip.innerText")

    def colour(self, at):
        x, y = at - self.place("canvas")
        copy = f"pen.drawImage(canvas, -2 * {x}, -2 * {y}); return [...pen.getImageData(0, 0, 1, 1).data]"
        return self.run(f"{{ const pen = new OffscreenCanvas(1, 1).getContext('2d'); {copy} }}")

    def pdf(self):
        return base64.b64decode(self.call("Page.printToPDF")["data"])

    def complaints(self):
        requests = [each["request"]["url"] for each in self.seen("Network.requestWillBeSent")]
        kinds = "Runtime.exceptionThrown", "Runtime.consoleAPICalled", "Log.entryAdded"
        return [url for url in requests[1:] if not url.startswith("data:")] + [e for k in kinds for e in self.seen(k)]

    def close(self):
        self.session = {}
        self.call("Browser.close")
        self.process.communicate()


@pytest.fixture(scope="module")
def chromium(tmp_path_factory):
    program = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if program is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium is not on PATH")
    browser = Browser(program, tmp_path_factory.mktemp("profile"))
    yield browser
    browser.close()


@pytest.fixture(autouse=True)
def without_drawings(request, monkeypatch):
    """They take most of a report's time."""
    if "drawings" not in request.node.name:
        monkeypatch.setattr("trussopt.views.plots.drawings", lambda analysis: [])


@pytest.fixture
def show(chromium, tmp_path):
    """Opens a subject's report. Any console message or request fails the test."""

    def opened(subject):
        write_report(subject, tmp_path / "report.html")
        chromium.open(tmp_path / "report.html")
        return chromium

    yield opened
    assert chromium.complaints() == []


@pytest.fixture
def page(tmp_path):
    def written(subject):
        write_report(subject, tmp_path / "report.html")
        return Page((tmp_path / "report.html").read_text(encoding="utf-8"))

    return written


def girder(bays):
    """A plane girder on a support every ten bays, with 4 × bays + 1 members."""
    bottom, top = np.arange(bays + 1), np.arange(bays + 1) + bays + 1
    X = np.column_stack([np.r_[bottom, bottom], np.repeat([0, 1], bays + 1)])
    pairs = (bottom[:-1], bottom[1:]), (top[:-1], top[1:]), (bottom, top), (bottom[:-1], top[1:])
    ends = np.vstack([np.column_stack(pair) for pair in pairs])
    keys = triangle().to_dict()
    keys = {key: keys[key] for key in ("units", "materials", "defaults")}
    cases = {"light": {"loads": [[1, 0, -1]]}, "heavy": {"loads": [[bays - 5, 0, -80]]}}
    supports = [[node, "xy"] for node in range(0, bays + 1, 10)]
    return Model.from_arrays(X, ends, ["all"] * len(ends), supports=supports, cases=cases, **keys)


def overloaded_spring():
    spring = trussopt.Spring(title="Spring <i>", max_load="900 N")
    return spring.check(wire_diameter="2 mm", mean_diameter="20 mm", active_coils=8, free_length="150 mm")


def test_the_tables_hold_the_hand_calculation(page):
    found = page(trussopt.analyze(triangle()))
    assert found.tables["Member schedule"][1:] == [
        ["1", "1", "2", "tie", "500", "4", "20", "0", "0.400", "tension", "snow"],
        ["left", "1", "apex", "rafter", "500", "2.5", "0", "25", "0.500", "compression", "snow"],
        ["right", "2", "apex", "rafter", "500", "2.5", "0", "25", "0.500", "compression", "snow"],
    ]
    assert found.tables["Reactions"][1:] == [["snow", "1", "0", "15"], ["snow", "2", "0", "15"]]
    assert found.tables["Balance"][1:] == [["snow", "0", "-30", "0", "30"]]
    assert found.tables["Bill of materials"][-1] == ["Total", "", "", "3", "9", "36"]
    steps = found.tables["Group rafter, member left: compression"]
    assert [row[2] for row in steps[1:]] == ["500", "100", "50", "25", "0.500"]


def test_the_verdict_comes_first_with_what_was_left_out(page):
    model = triangle()
    found = page(trussopt.analyze(model))
    top = found.text.partition("Inputs and assumptions")[0]
    assert 'class="verdict met"' in found.html
    for words in (
        "All limits are met",
        "have no buckling check",
        "Checked: compression, global buckling, tension.",
        model.digest,
    ):
        assert words in top
    assert "Not checked: member buckling, displacements, frequencies, second-order effects, sway out of" in top
    assert f"trussopt {trussopt.__version__}" in top


def test_a_failure_by_a_hair_is_shown_as_one(page):
    analysis = trussopt.analyze(triangle(49.999999))
    found = page(analysis)
    assert 'class="verdict unmet"' in found.html
    assert [(row[0], row[-3]) for row in found.failing["Member schedule"]] == [
        ("left", "1.000000020"),
        ("right", "1.000000020"),
    ]
    assert [row[2] for row in found.tables["Group rafter, member left: compression"][-3:-1]] == ["24.9999995", "25"]
    assert [used > 1 for used in scene.scene(analysis.record)["views"][1]["utilizations"]] == [False, True, True]


def test_a_model_without_limits_is_not_called_safe(page):
    found = page(trussopt.analyze(triangle(None)))
    assert 'class="verdict unchecked"' in found.html
    assert "Utilisation" not in found.tables["Member schedule"][0]


def test_members_are_rated_only_in_strength_cases(page):
    model = triangle(combinations={"uls": {"snow": 1.5}, "sls": {"snow": 1}}, limits={"strength_cases": ["uls"]})
    analysis = trussopt.analyze(model)
    assert page(analysis).tables["Member schedule"][1][-5:] == ["30", "0", "0.600", "tension", "uls"]
    assert "Members are checked in these cases only: uls." in page(analysis).text
    cases = {view["name"]: view.get("utilizations") for view in scene.scene(analysis.record)["views"][1:4]}
    assert cases == {"snow": None, "uls": [0.6, 0.75, 0.75], "sls": None}


def test_a_result_has_its_search_and_repeats_exactly(page):
    result = trussopt.optimize(triangle(), seed=7)
    found = page(result)
    assert "Best mass 16.4 kg." in found.text
    assert "Seed 7" in found.text
    assert result.model.digest in found.text
    assert found.tags.count("img") == (len(result.history) > 2)
    assert page(result).html == found.html


@pytest.mark.parametrize(("loads", "state"), [("5%", "met"), ("99%", "unmet")])
def test_tolerances_get_a_chapter_and_a_say_in_the_verdict(page, loads, state):
    analysis = trussopt.analyze(triangle().replace(tolerances={"loads": loads, "area": "5%", "samples": 50}))
    found = page(analysis)
    assert f'class="verdict {state}"' in found.html
    assert found.text.count(analysis.assessment.summary()[0]) == 2
    assert (found.tables["Tolerances, the most important first"][1][1], found.tags.count("img")) == (f"±{loads}", 1)


def test_a_plain_problem(page):
    problem = Problem({"x": Real(0, 4)}, lambda x: x**2, {"<b>least": lambda x: 5 - x})
    found = page(trussopt.optimize(problem, max_evaluations=300))
    assert 'class="verdict unmet"' in found.html
    assert "NO FEASIBLE DESIGN" in found.text
    assert found.failing["Constraints"][0][0] == "<b>least"
    assert "script" not in found.tags


@pytest.mark.parametrize("name", ["bar10-frequency", "bar18-shape", "dome120"])
def test_examples_list_every_member(page, name):
    analysis = trussopt.analyze(name)
    assert [row[0] for row in page(analysis).tables["Member schedule"][1:]] == list(analysis.areas)


def test_bad_requests_write_nothing(tmp_path):
    analysis = trussopt.analyze(triangle())
    for subject, name, cause in (
        (analysis, "a.pdf", "saved as .html"),
        (analysis, "missing/a.html", "no folder"),
        (triangle(), "a.html", "cannot report on Model"),
    ):
        with pytest.raises(InputError, match=cause):
            write_report(subject, tmp_path / name)
    assert list(tmp_path.iterdir()) == []


def test_importing_loads_nothing_heavy():
    code = "import sys, trussopt.api.output; print({'jinja2', 'matplotlib', 'numpy'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_cases_that_do_not_fit_give_way_to_the_governing_one(page, monkeypatch):
    monkeypatch.setattr(scene, "MOST_NUMBERS", 1)
    analysis = trussopt.analyze(girder(10), modes=0)
    assert [view["name"] for view in scene.scene(analysis.record)["views"][1:]] == ["heavy"]
    assert "The view holds 1 of the 2 cases" in page(analysis).text


def test_inputs_are_shown_as_understood():
    model = triangle(
        materials={"steel": {"E": "200 GPa", "density": 8000, "expansion": 1.2e-5}},
        masses=[["apex", "0.5 t"]],
        springs=[[2, "x", "2 kN/mm"]],
        cases={"odd": {"temperatures": [["left", 30]], "settlements": [[2, "y", "-5 mm"]], "self_weight": True}},
        combinations={"uls": {"odd": 1.35}},
    )
    tables = {title: rows[1:] for title, rows in Page(as_html(model_sheets(model.record))).tables.items()}
    assert tables["Materials"] == [["steel", "200,000", "8000", "1.2e-05"]]
    assert tables["Added masses"] == [["apex", "500"]]
    assert tables["Supports"] == [["1", "held along x, y"], ["2", "held along y; spring along x, 2000 kN/m"]]
    assert tables["Temperatures"] == [["odd", "left", "30", "0.00036"]]
    assert tables["Settlements"] == [["odd", "2", "y", "-5"]]
    assert tables["Cases and combinations"][1] == ["uls", "1.35 × odd", "strength"]


def test_a_notebook_cuts_long_tables_but_keeps_failures():
    found = Page(as_html([Sheet("Long", ["n"], [[i] for i in range(1000)], frozenset({900})), Sheet("None", [], [])]))
    assert found.tables == {"Long": [["n"], *([str(i)] for i in range(29)), ["900"]]}
    assert found.failing == {"Long": [["900"]]}
    assert "Showing 30 of 1,000 rows" in found.text


def test_labels_stay_text_in_a_notebook():
    found = Page(as_html(model_sheets(triangle(names=HOSTILE).record), HOSTILE))
    assert not {"b", "script"} & set(found.tags)
    assert all(found.text.count(label) > 1 for label in HOSTILE)


def test_labels_stay_text_in_the_browser(show):
    browser = show(trussopt.optimize(triangle(names=HOSTILE)))
    nodes = browser.nodes()
    assert browser.tip(nodes[2]).startswith(f"Node {HOSTILE[0]}\n")
    assert browser.tip(nodes[[0, 2]].mean(axis=0)).startswith(f"Member {HOSTILE[1]}, group rafter")
    assert all(label in browser.run("document.body.innerText") for label in HOSTILE)
    assert browser.run("[document.querySelectorAll('b, [onx]').length, document.scripts.length]") == [0, 2]
    assert browser.run("document.images[0].naturalWidth") > 0


def test_a_plane_truss_is_drawn_true_and_tells_its_results(show):
    browser = show(trussopt.analyze(triangle(45)))
    browser.choose("scale", 0)
    left, right, apex = nodes = browser.nodes()
    assert (apex - left) / (right - left)[0] == pytest.approx([0.5, -0.375])
    assert browser.colour((left + apex) / 2) == [224, 0, 0, 255]
    assert browser.tip((left + apex) / 2).splitlines()[2:] == [
        "force -25 kN (compression)",
        "stress -50 MPa",
        "utilisation 1.111: OVER THE LIMIT",
    ]
    assert "moves (0.8, 0) mm" in browser.tip(right)
    assert browser.tip(nodes.mean(axis=0)) is None
    browser.choose("scale", 500)
    assert (browser.nodes()[1] - right) / (right - left)[0] == pytest.approx([500 * 0.0008 / 4, 0])
    browser.choose("scale", 0)
    browser.choose("colour", "stress")
    assert browser.colour((left + apex) / 2) == [8, 48, 107, 255]
    browser.drag(apex, (30, 10))
    assert browser.nodes() == pytest.approx(nodes + np.array([30, 10]), abs=1)


def test_a_tower_turns_zooms_and_changes_case(show):
    analysis = trussopt.analyze("tower25")
    browser = show(analysis)
    start = browser.nodes()
    browser.drag(start[0], (60, 0))
    assert np.abs(browser.nodes() - start).max() > 30
    browser.click("reset")
    assert browser.nodes() == pytest.approx(start)
    browser.click("closer")
    assert np.ptp(browser.nodes(), axis=0) == pytest.approx(1.4 * np.ptp(start, axis=0))
    browser.click("reset")
    browser.drag(start[2])
    browser.mouse("Wheel", start[2], deltaX=0, deltaY=-200)
    assert np.ptp(browser.nodes()) > np.ptp(start)
    assert browser.nodes()[2] == pytest.approx(start[2], abs=1.5)
    browser.click("reset")
    for index, (name, case) in enumerate(analysis.cases.items(), 1):
        browser.choose("view", index)
        assert f"force {case.forces[1]:.4g} lbf" in browser.tip(browser.nodes()[:2].mean(axis=0))
        assert browser.run("element('caption').innerText").startswith(f"Case {name}:")
    browser.choose("view", 3)
    before = browser.nodes()
    browser.choose("slider", 2)
    assert np.abs(browser.nodes() - before).max() > 5
    assert f"Mode 1, {analysis.frequencies[0]:.4g} Hz" in browser.run("element('caption').innerText")
    plain = browser.run("canvas.toDataURL()")
    browser.click("labels")
    assert browser.run("canvas.toDataURL()") != plain
    printed = len(browser.pdf())
    browser.run("drawing.members = drawing.labels = () => {}")
    assert len(browser.pdf()) < printed  # so the members had reached the paper


def test_ten_thousand_members(show):
    analysis = trussopt.analyze(girder(2500), modes=0)
    browser = show(analysis)
    failing = np.count_nonzero(analysis.utilizations.array > 1)
    assert browser.run("state.colours.filter((colour) => colour === OVER_LIMIT).length") == failing > 0
    assert f"most heavily used of 10,001 members are listed; {failing} fail in all" in browser.run(
        "document.body.textContent"
    )
    assert browser.run("document.querySelectorAll('#chapter-3 > .sheet .fails').length") == failing
    assert browser.tip(browser.nodes()[1000]).startswith(("Node", "Member"))


def test_hundreds_of_cases_print_on_a_few_pages_with_drawings(show):
    cases = {f"axle {i}": {"loads": [[1 + i % 9, 0, -1 - i / 100]]} for i in range(200)}
    combinations = {f"ultimate {i}": {name: 1.5} for i, name in enumerate(cases)}
    model = girder(10).replace(cases=cases, combinations=combinations, title="W" * 90, project=HOSTILE[1], revision=2)
    browser = show(trussopt.analyze(model, modes=0))
    assert browser.run("[...document.querySelectorAll('.block dd:not(.sign)')].map((each) => each.innerText)") == [
        HOSTILE[1],
        "",
        "",
        "2",
    ]
    assert browser.run("[...document.querySelectorAll('.drawing')].filter((each) => each.naturalWidth).length") > 1
    cells = "[...document.querySelectorAll('td')].filter((each) => {}).map((each) => each.textContent)"
    seen, held = (browser.run(cells.format(each)) for each in ("each.checkVisibility()", "true"))
    assert ("ultimate 193" in seen, "ultimate 77" in seen, "ultimate 77" in held) == (True, False, True)
    assert len(re.findall(rb"/Type\s*/Page\b", browser.pdf())) <= 10
    browser.call("Emulation.setDeviceMetricsOverride", width=340, height=700, deviceScaleFactor=1, mobile=False)
    browser.run("document.querySelectorAll('details').forEach((each) => (each.open = true))")
    width = browser.run("document.documentElement.scrollWidth")
    browser.call("Emulation.clearDeviceMetricsOverride")
    assert width <= 340


def test_a_part_prints_on_one_page(show):
    browser = show(part := overloaded_spring())
    assert browser.run("document.querySelector('.unmet').innerText") == part.verdict
    assert browser.run("document.querySelector('h1').innerText") == "Spring <i>"
    assert all(f"Warning: {each}." in browser.run("document.body.innerText") for each in part.warnings)
    assert len(re.findall(rb"/Type\s*/Page\b", browser.pdf())) == 1
