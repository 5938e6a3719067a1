"""report.html as headless Chromium shows it."""

import json
import os
import re
import shutil

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from selenium import webdriver
from selenium.webdriver.chrome.service import Service

from reports import HOSTILE_JOB, HOSTILE_NAMES, STUDIES, held, hostile, usual

pytestmark = pytest.mark.release

# The texts of each <svg> that leave it or cover each other, and the smallest letters on the screen.
LAYOUT = """
const faults = [];
let smallest = Infinity;
for (const svg of document.querySelectorAll('svg')) {
  const frame = svg.getBoundingClientRect(), zoom = frame.width / svg.viewBox.baseVal.width;
  const texts = [...svg.querySelectorAll('text')].filter(text => text.textContent);
  const boxes = texts.map(text => text.getBoundingClientRect());
  const slack = 2.5 * zoom;  // a box is taller than its letters
  smallest = Math.min(smallest, zoom * svg.getAttribute('font-size'));
  boxes.forEach((a, i) => {
    const fault = what => faults.push(`${svg.closest('[id]').id}: ${texts[i].textContent} ${what}`);
    if (a.left < frame.left - slack || a.right > frame.right + slack ||
        a.top < frame.top - slack || a.bottom > frame.bottom + slack)
      fault('is cut off');
    boxes.slice(0, i).forEach((b, j) => {
      if (Math.min(a.right, b.right) - Math.max(a.left, b.left) > slack &&
          Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > slack)
        fault(`covers ${texts[j].textContent}`);
    });
  });
}
return {faults, smallest, width: document.documentElement.scrollWidth};
"""

# A panel's axis labels with their centres, and the paths of its marks.
PANEL = """
const svg = document.querySelectorAll(`[id="${arguments[0]}"] .panels svg`)[arguments[1]];
const centre = box => ({x: box.x + box.width / 2, y: box.y + box.height / 2});
const ticks = axis => [...svg.querySelectorAll('text.' + axis)].map(
  text => [text.textContent, centre(text.getBBox())[axis]]);
const marks = [...svg.querySelectorAll('.line, .box, .bar')].map(mark => [...mark.children].map(
  path => ({colour: path.getAttribute('stroke'), d: path.getAttribute('d')})));
return {title: svg.querySelector('.title').textContent, x: ticks('x'), y: ticks('y'), marks,
        names: [...svg.querySelectorAll('.name')].map(text => text.textContent)};
"""

COLOURS = {"fmrsv": "#0072b2", "fmrsv-nl": "#009e73", "fmsv": "#d55e00", "ewma": "#e69f00"}
GREY, BLACK, RED = "#9aa3ad", "#1f2328", "#cf222e"


@pytest.fixture(scope="module")
def browser():
    chromium, driver = shutil.which("chromium"), shutil.which("chromedriver")
    if not (chromium and driver):
        pytest.skip("needs chromium and chromedriver")
    options = webdriver.ChromeOptions()
    options.binary_location = chromium
    for flag in ["headless", "disable-gpu", "disable-quic", "no-first-run", "disable-sync",
                 "disable-background-networking", "disable-component-update",
                 *(["no-sandbox"] if os.geteuid() == 0 else [])]:
        options.add_argument("--" + flag)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    with webdriver.Chrome(service=Service(driver), options=options) as started:
        yield started


def show(browser, folder):
    """Opens the report with nothing folded away."""
    browser.get((folder / "report.html").as_uri())
    browser.execute_script("document.querySelectorAll('details').forEach(d => d.open = true)")


@pytest.fixture
def page(browser, reported):
    """The browser, at the report of the usual study."""
    if browser.current_url != (reported(usual) / "report.html").as_uri():
        show(browser, reported(usual))
    return browser


def load(reported, name, group=None):
    return xr.load_dataset(reported(usual) / name, group=group)


@pytest.mark.parametrize("study", STUDIES)
def test_it_loads_alone_and_is_legible_at_any_width(browser, reported, study):
    browser.get("about:blank")
    browser.get_log("performance")
    show(browser, reported(study))
    events = [json.loads(entry["message"])["message"] for entry in browser.get_log("performance")]
    requests = {event["params"]["request"]["url"] for event in events
                if event["method"] == "Network.requestWillBeSent"}
    assert requests - {"data:,"} == {browser.current_url}
    assert browser.get_log("browser") == []
    for width in [360, 1280]:
        browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride",
                                dict(width=width, height=800, deviceScaleFactor=1, mobile=True))
        layout = browser.execute_script(LAYOUT)
        assert layout["faults"] == [] and layout["smallest"] >= 9 and layout["width"] <= width


def test_names_stay_text(browser, reported):
    show(browser, reported(hostile))
    assert browser.find_element("tag name", "h1").text == HOSTILE_JOB
    assert browser.find_elements("css selector", "img, script, i, p b, svg b") == []
    assert columns(browser, "fit-bias-constants")["asset"] == list(HOSTILE_NAMES.values())
    assert columns(browser, "forecast-assets-ewma")["asset"] == list(HOSTILE_NAMES.values())
    assert browser.execute_script(PANEL, "fit-returns", 0)["title"] == HOSTILE_NAMES["A1"]


def columns(browser, table):
    rows = browser.execute_script(
        "return [...document.querySelectorAll(`[id='${arguments[0]}'] tr`)]"
        ".map(row => [...row.cells].map(cell => cell.textContent))", table)
    return {heading: cells for heading, *cells in zip(*rows)}


def assert_rounded(texts, values):
    """Each text is its value to the last digit shown."""
    values = np.ravel(values)
    assert len(texts) == len(values) > 0
    for text, value in zip(texts, values):
        if text in ["", "<0.001"]:
            assert value < 0.001 if text else np.isnan(value)
            continue
        digits, _, exponent = text.replace("−", "-").rstrip("%").partition("e")
        unit = 10.0 ** int(exponent or 0) / (100 if text.endswith("%") else 1)
        decimals = len(digits.partition(".")[2])
        assert abs(float(digits) - value / unit) <= 0.50001 * 10.0 ** -decimals


def test_the_backtests_tables_have_the_files_numbers(page, reported):
    data = load(reported, "backtest.h5")
    totals = columns(page, "backtest-totals")
    assert totals.pop("model") == list(data.model.values)
    assert list(totals) == [*data.portfolio.values[3:], *data.portfolio.values[:3]]
    for portfolio, texts in totals.items():
        assert_rounded(texts, data.total_realized_variance.sel(portfolio=portfolio))
    for table, heading, variable in [
        ("total-errors", "MCSE", "total_realized_variance_mcse"),
        ("total-errors", "largest day", "largest_day_share"),
        ("performance", "Sharpe ratio", "sharpe_ratio"),
        ("value-at-risk", "coverage p", "kupiec_pvalue"),
        ("losses", "mean", "mean_loss"),
        ("losses", "MCS p-value", "mcs_pvalue"),
    ]:
        shown = columns(page, f"backtest-{table}")
        axis = next(iter(shown))
        groups = pd.Series(shown[axis]).replace("", np.nan).ffill()
        assert set(groups) == set(data[axis].values) and groups.iloc[-1].startswith("target")
        values = []
        for row, (group, model) in enumerate(zip(groups, shown["model"])):
            cell = data[variable].sel({axis: group, "model": "ewma" if model == "any" else model})
            values.append(cell.sel(level=shown["level"][row]) if "level" in shown else cell)
        assert_rounded(shown[heading], values)
        if table in ["performance", "losses"]:
            assert list(pd.Series(shown["model"])[groups == "equal"]) == ["any"]


@pytest.mark.parametrize("model", ["fmrsv", "ewma"])
def test_the_forecasts_tables_have_the_files_numbers(page, reported, model):
    data = load(reported, "forecast.h5").sel(model=model)
    assets, risk = (columns(page, f"forecast-{name}-{model}") for name in ("assets", "risk"))
    assert_rounded(assets["volatility"], data.forecast_volatility)
    for portfolio in data.portfolio.values:
        assert_rounded(assets[portfolio], data.weights.sel(portfolio=portfolio))
    in_order = data.sel(portfolio=list(risk["portfolio"]))
    assert_rounded(risk["volatility"], np.sqrt(in_order.forecast_variance))
    assert_rounded(risk["ES 0.05"], in_order.expected_shortfall.sel(level="0.05"))


def test_the_answer_has_the_files_numbers(page, reported):
    data = load(reported, "backtest.h5")
    variances = data.realized_variance.sel(portfolio="gmv").mean("date")
    volatilities = np.sqrt(252 * variances).to_pandas().sort_values()
    best, following = volatilities.index[:2]
    answer = page.find_element("class name", "answer").text
    found = re.match(rf"(?:No forecaster won: )?{best}\b.* of (\S+)% a year, (.+?) points below "
                     rf"that of {following}, .*?\(p (.*?)\)", answer)
    assert_rounded([found[1], found[2], found[3].lstrip("=").replace(" ", "")],
                   [volatilities[0], volatilities[1] - volatilities[0],
                    data.dm_pvalue.sel(model=best, model2=following, loss="gmv")])


@pytest.mark.parametrize("width, height", [(360, 740), (1280, 720)])
def test_the_first_screen_answers(browser, reported, width, height):
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride",
                            dict(width=width, height=height, deviceScaleFactor=1, mobile=True))
    browser.get((reported(usual) / "report.html").as_uri())
    answers = browser.find_elements("css selector", ".outlook, .answer")
    assert len(answers) == 3 and all(p.rect["y"] + p.rect["height"] < height for p in answers)
    assert browser.find_element("tag name", "h2").text == "Forecast"
    for table, wanted in [("backtest-scoreboard", {"scored", "in set", "real", "forecast"}),
                          ("backtest-performance", {"return", "volatility"}),
                          ("backtest-calibration", {"forecast", "real", "ratio"}),
                          ("forecast-assets-fmrsv", {"annual", "gmv"}),
                          ("fit-forecast-fmrsv", {"volatility", "gmv"})]:
        headings = browser.find_elements("css selector", f"figure#{table} th")
        assert wanted <= {th.text for th in headings if th.rect["x"] + th.rect["width"] <= width}
    browser.get("about:blank")


@pytest.mark.parametrize("model", ["fmrsv", "fmsv"])
def test_the_fits_tables_have_the_files_numbers(page, reported, model):
    summary = load(reported, f"fit-{model}.h5", "summary").to_dataframe()
    summary = summary[~summary.index.str.startswith("forecast")]
    shown = columns(page, f"fit-posterior-{model}")
    for heading, variable in {"true": "truth", "mean": "mean", "2.5%": "lower", "97.5%": "upper",
                              "IF": "inefficiency", "R-hat": "rhat"}.items():
        assert_rounded(shown[heading], summary[variable])
    compared = columns(page, "fit-comparison")[model]
    assert_rounded([text for text in compared if text], summary["mean"])
    forecast = load(reported, f"fit-{model}.h5", "forecast")
    shown = columns(page, f"fit-forecast-{model}")
    weights = forecast.weights.sel(portfolio="target:0.01").values
    assert_rounded(shown["target:0.01"], [*weights, 1 - weights.sum()])
    assert_rounded(shown["volatility"][:-1], np.sqrt(np.diag(forecast.forecast_cov)))
    risk = columns(page, f"fit-risk-{model}")
    w = forecast.weights.sel(portfolio=risk["portfolio"]).values
    assert_rounded(risk["volatility"], np.sqrt(np.diag(w @ forecast.forecast_cov.values @ w.T)))


def points(path):
    """The x and y of each point of a path."""
    steps = np.array(re.findall(r"-?\d+", path["d"]), float).reshape(-1, 2)
    return dict(zip("xy", steps.cumsum(axis=0).T / 10))


def assert_read_off(panel, axis, positions, values):
    """Read against the axis' labels, the positions are the values to within a pixel."""
    labels, centres = zip(*panel[axis])
    ruler = np.polyfit([float(label.replace("−", "-")) for label in labels], centres, 1)
    np.testing.assert_allclose(positions, np.polyval(ruler, np.asarray(values)), rtol=0, atol=1)


def assert_lines(panel, expected):
    """`expected` has the values of each model, whose line is known by its colour."""
    lines = {mark[0]["colour"]: points(mark[0]) for mark in panel["marks"]}
    assert set(lines) == {COLOURS[model] for model in expected}
    for model, values in expected.items():
        assert_read_off(panel, "y", lines[COLOURS[model]]["y"], values)


def test_the_backtests_lines_are_the_files_numbers(page, reported):
    data = load(reported, "backtest.h5")
    for figure, position, values in [
        ("cumulative-variance", 0, data.cumulative_realized_variance.sel(portfolio="gmv")),
        ("riskfree-weight", 0, 1 - data.weights.sel(portfolio="target:0.02").sum("asset")),
        ("cumulative-loss", 3, (data.log_density[2] - data.log_density[:2]).cumsum("date")),
        ("parameters", 5, data.posterior_mean.sel(parameter="rho[1]")[[0, 2]]),
        ("convergence", 0, data.min_ess[[0, 2]]),
    ]:
        panel = page.execute_script(PANEL, f"backtest-{figure}", position)
        assert_lines(panel, {model: values.sel(model=model) for model in values.model.values})


def lines_of(browser, figure, position):
    """A panel, and the heights of its lines by their colours."""
    panel = browser.execute_script(PANEL, f"backtest-{figure}", position)
    return panel, {mark[-1]["colour"]: points(mark[-1])["y"] for mark in panel["marks"]}


@pytest.mark.parametrize("study", [usual, held])
def test_wealth_and_risk_are_drawn_from_the_files_numbers(browser, reported, study):
    show(browser, reported(study))
    whole = xr.load_dataset(reported(study) / "backtest.h5")
    data, position = whole.sel(model="ewma", portfolio="gmv"), list(whole.model).index("ewma")
    wealth = (data.wealth if study is held else np.exp(data.net_return.cumsum() / 100)).to_pandas()
    falls = 100 * (wealth / wealth.cummax().clip(lower=1) - 1)
    assert falls.min() == pytest.approx(-data.max_drawdown.item())
    for figure, values in [("wealth", wealth), ("drawdown", falls)]:
        panel, lines = lines_of(browser, figure, 0)
        assert_read_off(panel, "y", lines[COLOURS["ewma"]], values)

    returns = data.portfolio_return.to_pandas()
    daily = 100 * np.log(wealth / wealth.shift(fill_value=1)) if study is held else returns
    forecast = (data.forecast_variance / whole.horizon).to_pandas().reindex(daily.index).ffill()
    panel, lines = lines_of(browser, "rolling-volatility", position)
    for colour, variances in [(GREY, daily**2), (BLACK, forecast)]:
        rolled = variances.rolling(len(daily) // 4).mean().dropna()
        assert_read_off(panel, "y", lines[colour], np.sqrt(252 * rolled))

    bound = -data.value_at_risk[0].to_pandas()
    panel, lines = lines_of(browser, "violations", position)
    assert_read_off(panel, "y", lines[BLACK], bound)
    assert_read_off(panel, "y", lines[GREY], returns.dropna())
    assert_read_off(panel, "y", lines.get(RED, [])[::2], returns[returns < bound])
    assert_bars(browser, "backtest-contributions", position,
                100 * data.risk_contribution.fillna(0).mean("date"))
    if study is held:
        panel, lines = lines_of(browser, "universe", 0)
        assert_read_off(panel, "y", lines[BLACK], whole.in_universe.sum("asset"))


def assert_bars(browser, figure, position, values):
    panel, values = browser.execute_script(PANEL, figure, position), values.to_pandas()
    values = values[values != 0].sort_values(key=abs, ascending=False)
    assert panel["names"] == list(values.index)
    assert_read_off(panel, "x", [points(bar[0])["x"][1] for bar in panel["marks"]], values)


def test_the_forecasts_bars_and_trades_are_the_files_numbers(page, reported):
    data = load(reported, "forecast.h5").sel(model="fmrsv").squeeze("date")
    gmv, holdings = (data.sel(portfolio=name) for name in ["gmv", "holdings"])
    for position, values in enumerate([
            np.sqrt(252) * data.forecast_volatility, 100 * gmv.weights,
            100 * (gmv.weights - holdings.weights), 100 * holdings.risk_contribution]):
        assert_bars(page, "forecast-overview", position, values)
    trades = columns(page, "forecast-trades-fmrsv")
    changes = (data.weights - holdings.weights).sel(asset=trades["asset"])
    for portfolio in ["gmv", "equal", "target:0.01"]:
        assert_rounded(trades[f"to {portfolio}"], changes.sel(portfolio=portfolio))


def test_a_line_stands_over_its_dates(page, reported):
    days = load(reported, "backtest.h5").date.values.astype("datetime64[D]").astype(int)
    panel = page.execute_script(PANEL, "backtest-cumulative-variance", 0)
    panel["x"] = [(str((pd.Timestamp(label) - pd.Timestamp(0)).days), centre)
                  for label, centre in panel["x"][:2]]
    assert_read_off(panel, "x", points(panel["marks"][0][0])["x"], days)


def test_the_fits_lines_and_boxes_are_the_files_numbers(page, reported):
    paths = {model: load(reported, f"fit-{model}.h5", "paths") for model in list(COLOURS)[:3]}
    assert_lines(page.execute_script(PANEL, "fit-log-volatility-fmsv", 4),
                 {"fmsv": paths["fmsv"].log_variance.sel(series="factor:F1")})
    assert_lines(page.execute_script(PANEL, "fit-volatility", 2),
                 {model: each.volatility.sel(asset="A3") for model, each in paths.items()})
    assert_lines(page.execute_script(PANEL, "fit-correlations", 7),
                 {"fmrsv-nl": paths["fmrsv-nl"].correlation.sel(pair="A3:A4")})
    changes = load(reported, "fit-fmrsv.h5", "bias").correlation_change
    differences = paths["fmsv"].correlation - paths["fmrsv"].correlation
    for figure, box, values in [
        ("bias-correlations", 4, changes.sel(pair="A2:A4")),
        ("correlation-differences", 3, differences.sel(pair="A1:A3")),
        ("period-boxes", 5, paths["fmsv"].correlation.sel(pair="A1:A2")[140 // 3:280 // 3]),
    ]:
        panel = page.execute_script(PANEL, f"fit-{figure}", 0)
        whiskers, _, median = (points(path)["x"] for path in panel["marks"][box])
        assert_read_off(panel, "x", [*whiskers, median[0]], np.quantile(values, [.025, .975, .5]))
