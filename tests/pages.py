"""Reading HTML in tests, and a truss whose every figure is known by hand."""

from html.parser import HTMLParser

from trussopt import Model


class Page(HTMLParser):
    """The text, tags and tables of some HTML. A table goes by the heading above it."""

    def __init__(self, html):
        super().__init__()
        self.html, self.text, self.tags, self.tables, self.failing = html, "", [], {}, {}
        self.inside = self.title = ""
        self.feed(html)

    def handle_starttag(self, tag, attrs):
        self.tags.append(tag)
        self.inside = tag
        if tag == "tr":
            self.tables.setdefault(self.title, []).append([])
            if attrs:
                self.failing.setdefault(self.title, []).append(self.tables[self.title][-1])
        elif tag in ("td", "th"):
            self.tables[self.title][-1].append("")

    def handle_endtag(self, tag):
        self.inside = ""

    def handle_data(self, data):
        if self.inside in ("h2", "h3", "caption"):
            self.title = data.rpartition("\u2002")[2]
        elif self.inside in ("td", "th"):
            self.tables[self.title][-1][-1] += data
        if self.inside not in ("script", "style", "title"):
            self.text += data


def triangle(allowable=100, names=("apex", "left", "tie", "snow", "steel"), **keys):
    """By hand: the tie carries 20 kN (40 MPa), each rafter −25 kN (−50 MPa), and each support 15 kN."""
    apex, left, tie, snow, steel = names
    defaults = {"area": "500 mm^2", "size": {"min": 1e-5, "max": 1e-3}}
    if allowable:
        defaults |= dict.fromkeys(("allowable_tension", "allowable_compression"), f"{allowable} MPa")
    given = {
        "title": left,
        "units": {"length": "m", "force": "kN", "mass": "kg"},
        "nodes": [[1, 0, 0], [2, 4, 0], [apex, 2, 1.5]],
        "members": [[1, 1, 2, tie], [left, 1, apex, "rafter"], ["right", 2, apex, "rafter"]],
        "supports": [[1, "xy"], [2, "y"]],
        "materials": {steel: {"E": "200 GPa", "density": 8000}},
        "defaults": defaults,
        "cases": {snow: {"loads": [[apex, 0, -30]]}},
    }
    return Model(**given | keys)
