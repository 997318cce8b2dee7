"""Reports, read by Python's own HTML parser and by a real browser."""

import dataclasses
import math
import os
import re
import shutil
import subprocess
from html.parser import HTMLParser

import pyomo.environ as pyo
import pytest
from front_end.small_models import QUICK, disjoint_discs, runaway, three_designs

import evominlp
from evominlp._cli import main
from evominlp._reports.charts import Chart, Series
from evominlp._reports.svg import figure
from evominlp._studies.report import page as study_page

ODD = '<b id="injected">=cost & $5 $^</b><img src=x>'


class Parsed(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.elements, self.texts, self.rows, self._in_cell = [], [], [], False
        self.feed(text)

    def handle_starttag(self, name, attributes):
        self.elements.append((name, dict(attributes)))
        if name == "tr":
            self.rows.append([])
        elif name == "td":
            self.rows[-1].append("")
            self._in_cell = True

    def handle_endtag(self, name):
        self._in_cell &= name != "td"

    def handle_data(self, text):
        self.texts.append(text)
        if self._in_cell:
            self.rows[-1][-1] += text

    def all(self, wanted):
        return [attributes for name, attributes in self.elements if name == wanted]

    def row(self, first):
        return next(row[1:] for row in self.rows if row[:1] == [first])


def report(result, folder):
    result.to_html(folder / "report.html")
    return Parsed((folder / "report.html").read_text("utf-8"))


def oddly_named():
    """The limit holds x at 3, where the cost (x - 5)^2 falls by 4 for each unit that it rises."""
    m = pyo.ConcreteModel(ODD)
    m.add_component(ODD, x := pyo.Var(bounds=(1, 9), units=pyo.units.kg))
    m.stages = pyo.Var(within=pyo.Integers, bounds=(1, 2))
    m.add_component("<i>cost", pyo.Objective(expr=(x - 5) ** 2 + m.stages**2))
    m.limit = pyo.Constraint(expr=x <= 3)
    m.slack = pyo.Constraint(expr=x * m.stages <= 50)
    m.size = pyo.Objective(expr=x)
    m.size.deactivate()
    return m


@pytest.fixture(scope="module")
def results():
    model = oddly_named()
    return {
        "solve": evominlp.solve(oddly_named(), **QUICK),
        "compare": evominlp.compare(model, ["evominlp", ODD], seeds=2, **QUICK),
        "pareto": evominlp.pareto(model, list(model.component_objects(pyo.Objective)), **QUICK),
        "study": evominlp.study({ODD: model}, ["de", "pso"], seeds=2, optima={ODD: 5}, **QUICK),
    }


@pytest.mark.parametrize("kind", ["solve", "compare", "pareto", "study"])
def test_names_stay_text_and_nothing_is_fetched(kind, results, tmp_path):
    result = results[kind]
    for page in (report(result, tmp_path), Parsed(result._repr_html_())):
        assert any(ODD in text for text in page.texts)
        assert page.all("circle")
        assert not page.all("script") + page.all("img") + page.all("link")
        assert not any({"id", "src", "href"} & set(each) for _, each in page.elements)

    from matplotlib.figure import Figure

    axes = Figure().subplots()
    assert result.plot(axes) is axes
    assert axes.lines
    axes.figure.savefig(tmp_path / "plot.png")  # which fails if a name is read as a formula


def test_the_figures_of_a_solve(results, tmp_path):
    page = report(results["solve"], tmp_path)
    name = next(name for name in results["solve"].variables if ODD in name)
    assert [name, "kg", "3"] in page.rows and [name, "3", "kg", "1", "", "9"] in page.rows
    assert page.row("limit") == ["\u2264", "3", "-4"]
    assert "slack" not in page.texts
    assert page.row("Objective") == ["5", "8"]
    # The dot lies a quarter of the way from 1 to 9.
    assert any(float(circle["cx"]) == pytest.approx(5 + 130 / 4) for circle in page.all("circle"))


def test_the_figures_of_a_study(results):
    page = Parsed(study_page(results["study"]).fragment())
    assert page.row(ODD)[:5] == ["de", "100%", "100%", "5", "5"]
    assert f"pso on {ODD}: 100" in page.texts


def test_a_failure_shows_what_is_violated(tmp_path):
    page = report(evominlp.solve(disjoint_discs(), **QUICK), tmp_path)
    assert float(page.row("left")[0]) == pytest.approx(1.25, abs=0.05)
    assert "No feasible objective was found." in page.texts


def test_degenerate_results_still_draw(tmp_path):
    undefined, aimless = three_designs(), three_designs()
    undefined.cost.expr = pyo.log(-undefined.stages)
    aimless.cost.deactivate()
    aimless.some = pyo.Constraint(expr=aimless.stages >= 2)
    for model in (undefined, aimless, runaway()):
        for result in (
            evominlp.solve(model, **QUICK),
            evominlp.compare(model, "evominlp", **QUICK),
        ):
            page = report(result, tmp_path)
            assert page.all("h1")
            assert not re.search("nan|inf", " ".join(path["d"] for path in page.all("path")))


def test_long_tables_are_cut_and_say_so(results):
    many = dataclasses.replace(results["solve"], variables={f"x[{i}]": 0.5 for i in range(120)})
    page = Parsed(many._repr_html_())
    assert [row for row in page.rows if row[-1:] == ["0.5"]] == [[str(i), "0.5"] for i in range(20)]
    assert "100 more rows are not shown." in page.texts


@pytest.mark.parametrize("log", [False, True])
@pytest.mark.parametrize(
    "values", [(1.0, 2.0, 40.0), (1e-12, 3e-7, 1e90), (7.0, 7.0, 7.0), (1e6, 1e6 + 2, 1e6 + 9)]
)
def test_a_point_is_drawn_where_the_ticks_say(values, log):
    points = [*enumerate(values), (3, math.nan), (4, math.inf)]
    drawn = figure(Chart("", "", "", [Series("", points, "points")], log_y=log))
    ticks = re.findall(r'y="([\d.]+)" text-anchor="end">([^<]+)', drawn)
    scaled = math.log10 if log else float
    (a, low), (b, high) = [
        (float(y) - 4, scaled(float(t.replace(",", "")))) for y, t in (ticks[0], ticks[-1])
    ]
    expected = [a + (b - a) * (scaled(value) - low) / (high - low) for value in values]
    assert [float(c["cy"]) for c in Parsed(drawn).all("circle")] == pytest.approx(expected, abs=0.5)


def test_plots_hold_the_results_own_numbers(results):
    from matplotlib.figure import Figure

    front = results["pareto"]
    [line] = front.plot(Figure().subplots(), x="size").lines
    assert line.get_ydata() == pytest.approx([(x - 5) ** 2 + 1 for x in line.get_xdata()])
    assert len(line.get_xdata()) == len(front)
    [line] = results["solve"].plot(Figure().subplots()).lines
    assert line.get_ydata()[-1] == pytest.approx(5)
    with pytest.raises(ValueError, match="'violation'"):
        results["solve"].plot(kind="violations")


def test_report_flags(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    common = ["--max-evaluations", "3000", "--report", "a.html", "--json", "a.json"]
    assert main(["pareto", "williams_otto_biobjective", *common]) == 0
    front, page = evominlp.load_result("a.json"), Parsed((tmp_path / "a.html").read_text("utf-8"))
    assert float(page.row("0")[0].replace(",", "")) == pytest.approx(front.rows[0]["profit"])
    assert main(["study", "g11", "--seeds", "2", *common]) == 0
    assert Parsed((tmp_path / "a.html").read_text("utf-8")).row("g11")[1:3] == ["100%", "100%"]


def test_a_browser_draws_the_page(results, tmp_path):
    names = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome")
    browser = next(filter(None, map(shutil.which, names)), None)
    if browser is None:
        assert os.environ.get("CI") != "true", "CI must have Chromium on PATH."
        pytest.skip("no Chromium on PATH")
    results["solve"].to_html(tmp_path / "report.html")
    flags = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"]
    flags += ["--disable-background-networking", "--disable-component-update"]
    flags += [f"--user-data-dir={tmp_path / 'profile'}", "--window-size=1100,2400"]
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        flags.append("--no-sandbox")  # without which it does not start as root
    flags += ["--dump-dom", f"--screenshot={tmp_path / 'page.png'}"]
    address = (tmp_path / "report.html").as_uri()
    run = subprocess.run([browser, *flags, address], capture_output=True, timeout=120, check=True)

    document = Parsed(run.stdout.decode())
    assert any(ODD in text for text in document.texts)
    assert not document.all("img")
    assert [svg["role"] for svg in document.all("svg") if "role" in svg] == ["img", "img"]

    from matplotlib.image import imread

    # The two curves show only if the style sheet and the SVG both work.
    plots = imread(tmp_path / "page.png")[230:, :, :3] * 255
    is_curve = (abs(plots - (0x00, 0x72, 0xB2)) < 12).all(axis=2)
    assert is_curve[:, :550].sum() > 100
    assert is_curve[:, 550:].sum() > 100
