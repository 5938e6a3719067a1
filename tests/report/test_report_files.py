"""The files of a report, and the command that writes them again."""

import re
import shutil
import subprocess
from html import unescape
from itertools import groupby
from pathlib import Path
from xml.etree import ElementTree

import h5py
import numpy as np
import pandas as pd
import pytest

from reports import HOSTILE_NAMES, STUDIES, edit_csv, hostile, lengthy, run, usual

SVG = "{http://www.w3.org/2000/svg}"
NEEDED = ["/mean_loss", "/summary/mean", "/forecast_correlation"]


def exhibits(folder):
    return {str(path.relative_to(folder)) for path in Path(folder).glob("[ft]*s/*")}


def edited(reported, name, change):
    """The path of a copy of one of the usual study's files, after `change`."""
    path = Path(shutil.copy(reported(usual) / name, "."))
    with h5py.File(path, "r+") as file:
        change(file)
    return path


@pytest.mark.parametrize("study", STUDIES)
def test_every_exhibit_is_a_sound_file(reported, study):
    folder = reported(study)
    page = (folder / "report.html").read_text()
    assert len(page.encode()) < 3e6
    assert set(re.findall('<code class="file">(.*?)<', page)) == exhibits(folder)
    assert not re.search(r"\b(nan|inf)\b", page, re.IGNORECASE)
    for path in folder.glob("figures/*"):
        assert ElementTree.parse(path).find(f"{SVG}g/{SVG}text[@class='title']") is not None
    for path in folder.glob("tables/*.csv"):
        rows = path.with_suffix(".tex").read_text().count("\\\\\n") - 1
        assert len(pd.read_csv(path)) == rows > 0


def test_the_result_files_alone_give_the_same_report(fmrsv, reported):
    folder = reported(usual)
    copies = [shutil.copy(path, ".") for path in sorted(folder.glob("*.h5"), reverse=True)]
    fmrsv("report", *copies, copies[0], "-o", "again")
    for name in ["report.html", *exhibits(folder)]:
        assert Path("again", name).read_bytes() == (folder / name).read_bytes()


def test_only_an_output_folder_narrows_the_report(fmrsv, reported):
    shutil.copytree(reported(usual), "copy")
    fmrsv("report", "copy/fit-fmsv.h5")
    assert exhibits("copy") == exhibits(reported(usual))
    Path("copy/figures/fit-mine.svg").write_text("a user's own")
    fmrsv("report", "copy/backtest.h5", "-o", "copy")
    assert {name for name in exhibits("copy") if "/fit-" in name} == {"figures/fit-mine.svg"}


def test_unrelated_results_get_sections_of_their_own(fmrsv, reported):
    fmrsv("report", *(reported(study) / name for study in [usual, hostile]
                      for name in ["backtest.h5", "fit-fmrsv.h5"]), "-o", ".")
    assert {"tables/backtest2-totals.csv", "figures/fit2-returns.svg"} < exhibits(".")
    assert "tables/fit-comparison.csv" not in exhibits(".")


def test_the_report_can_be_turned_off(fmrsv, small_study):
    run(fmrsv, "fit", small_study, "out", "model.models=fmsv", "report.enabled=off")
    assert Path("out/fit-fmsv.h5").exists() and not Path("out/report.html").exists()


def test_a_damaged_neighbour_is_left_out_with_a_warning(fmrsv, small_study):
    Path("backtest.h5").write_text("not HDF5")
    done = run(fmrsv, "fit", small_study, ".", "model.models=fmsv")
    assert "left out of the report: ./backtest.h5" in done.stderr
    assert "figures/fit-returns.svg" in exhibits(".")


@pytest.mark.parametrize("change, message", [
    (lambda file: file.attrs.modify("format_version", 2), "has format version 2"),
    (lambda file: file.attrs.pop("program"), "is not a result file of fmrsv"),
    (lambda file: file.pop("mean_loss"), "lacks variables"),
    (lambda file: file["date"].write_direct(np.zeros(40, "i4")), "lacks variables"),
])
def test_a_foreign_file_gets_one_message(fmrsv, reported, change, message):
    stderr = fmrsv("report", edited(reported, "backtest.h5", change), status=2).stderr
    assert message in stderr and stderr.count("\n") == 1 and not Path("report.html").exists()


def test_what_cannot_be_read_or_written_is_named(fmrsv, reported):
    assert "cannot open none.h5" in fmrsv("report", "none.h5", status=2).stderr
    assert "is a folder" in fmrsv("report", reported(usual), status=2).stderr
    Path("figures").touch()
    assert "figures" in fmrsv("report", reported(usual) / "backtest.h5", "-o", ".", status=1).stderr


@pytest.mark.parametrize("name", ["backtest.h5", "fit-fmrsv.h5", "forecast.h5"])
@pytest.mark.parametrize("seed", range(4))
def test_missing_variables_and_wild_values_do_no_harm(fmrsv, reported, name, seed):
    random = np.random.default_rng(seed)

    def spoil(file):
        names = []
        file.visit(names.append)
        for item in [file[each] for each in names]:
            if isinstance(item, h5py.Dataset) and item.dtype == float and item.name != "/failed":
                wild = random.choice([np.nan, np.inf, -1.7e308, 1e308, 1e-320, 0], item.shape)
                chosen = random.random(item.shape) < [0.02, 1][seed % 2]
                item[...] = np.where(chosen, wild, item[()])
                if random.random() < 0.15 and item.name not in NEEDED:
                    del file[item.name]

    fmrsv("report", edited(reported, name, spoil))
    assert [ElementTree.parse(path) for path in Path().glob("figures/*")]


def paragraphs(role, folder="."):
    page = Path(folder, "report.html").read_text()
    return [unescape(text) for text in re.findall(f'<p class="{role}">(.*)</p>', page)]


@pytest.mark.parametrize("tied, pvalue, opening, ending", [
    (0, 0.0002, "ewma won: its", "which is beyond chance (p < 0.001)."),
    (0, 0.06, "No forecaster won: ewma's", "which could be chance (p = 0.060)."),
    (0, 0.68, "No forecaster won: ewma's", "which could be chance (p = 0.68)."),
    (1, 0.01, "No forecaster won: ewma's", "which is within Monte Carlo error."),
    (0, np.nan, "No forecaster won: ewma's", "which takes 30 forecasts to tell from chance."),
])
def test_the_answer_claims_no_more_than_the_errors_allow(fmrsv, reported, tied, pvalue, opening,
                                                         ending):
    def stage(file):
        gmv = list(file["loss"].asstr()).index("gmv")
        file["mean_loss"][:, gmv] = np.square([20, 10, 12.5]) / 252
        file["tied_with_best"][2, gmv] = tied
        file["dm_pvalue"][1, 2, gmv] = pvalue

    fmrsv("report", edited(reported, "backtest.h5", stage))
    assert paragraphs("answer")[0].startswith(
        f"{opening} minimum-variance portfolio had a volatility of 10.00% a year, "
        f"2.50 points below that of fmsv, {ending}")
    winners = pd.read_csv("tables/backtest-winners.csv", index_col=0)
    assert winners.lead["Global minimum variance"] == pytest.approx(40 * (12.5**2 - 100) / 252)


@pytest.mark.parametrize("losses, inside, said", [
    ([1.1, 1, 1.05], [1, 1, 0], "keeps fmrsv, though it did worse than fmsv"),
    ([2, 1, 1.05], [1, 1, 1], "keeps fmrsv, though it did far worse than ewma"),
    ([2, 1, 1.05], [0, 1, 1], None),
])
def test_a_confidence_set_that_keeps_a_poor_model_is_explained(fmrsv, reported, losses, inside,
                                                               said):
    def stage(file):
        file["mean_loss"][...] = np.array(losses)[:, None]
        file["in_confidence_set"][...] = np.array(inside)[:, None]

    fmrsv("report", edited(reported, "backtest.h5", stage))
    found = [text for text in paragraphs("context") if "confidence set" in text]
    assert len(found) == (said is not None) and all(said in text for text in found)


@pytest.mark.parametrize("share", [0.2, 0.6])
def test_a_verdict_that_rests_on_one_day_says_so(fmrsv, reported, share):
    def stage(file):
        file["largest_day_share"][...] = share

    fmrsv("report", edited(reported, "backtest.h5", stage))
    assert any("One day makes up 60%" in text for text in paragraphs("warning")) == (share > 0.3)


def test_results_of_other_data_in_one_folder_draw_a_warning(fmrsv, study):
    def change(rows):
        rows[5][1] = "0.123"

    run(fmrsv, "backtest", study, ".", "model.models=ewma")
    assert "different data" not in run(fmrsv, "fit", study, ".", "model.models=fmsv").stderr
    edit_csv(study.parent / "returns.csv", change)
    said = run(fmrsv, "fit", study, ".", "model.models=fmsv").stderr
    warning = "backtest.h5 and fit-fmsv.h5 were made from different data (the hashes of data.ret"
    assert "warning: " + warning in said and paragraphs("warning")[0].startswith(warning)


def test_the_page_has_a_title_and_a_key(reported):
    page = (reported(usual) / "report.html").read_text()
    assert "<h1>Covariance forecasts for 4 simulated assets</h1>" in page
    assert "Yasuhiro Omori, “Dynamic factor, leverage" in page
    key = dict(re.findall("<dt>(.*)</dt>\n<dd>(.*)</dd>", page))
    assert set(key) == {"fmrsv", "fmrsv-nl", "fmsv", "ewma", "dynamic"} and all(key.values())


def titles(path):
    return [text.text for text in ElementTree.parse(path).iterfind(f".//{SVG}*[@class='title']")]


def test_one_target_is_drawn_unless_a_limit_sets_them_apart(fmrsv, reported):
    def stage(file):
        file["missed_days"][0, 0] += 1

    def targets(folder):
        return [title.split()[2] for title in titles(folder / "figures/backtest-wealth.svg")
                if title.startswith("Target")]

    assert targets(reported(usual)) == ["0.02%"]
    fmrsv("report", edited(reported, "backtest.h5", stage))
    assert targets(Path()) == ["0.004%", "0.02%"]


def test_latex_has_the_papers_notation(reported):
    tables = reported(usual) / "tables"
    totals = (tables / "backtest-totals.tex").read_text()
    assert r"$\mu_p^{*} = 0.004$ & " in totals and "\nFMRSV & " in totals
    symbols = re.findall(r"^\$(.*?)\$", (tables / "fit-posterior-fmrsv.tex").read_text(), re.M)
    assert {r"\mu_{4}", r"\mu_{5}^{\dagger}", r"\beta_{3}", r"\sigma_{\eta,1}", r"\delta",
            r"\rho_{5}^{\dagger}", r"\sigma_{\nu,1}^{\dagger}"} < set(symbols)


@pytest.mark.release
def test_a_forecast_of_500_assets_shows_its_sectors_on_a_small_page(fmrsv):
    random = np.random.default_rng(1)
    sectors = random.integers(4, size=500)
    returns = random.normal(size=(150, 4))[:, sectors] + 0.5 * random.normal(size=(150, 500))
    pd.DataFrame(returns, pd.bdate_range("2020-01-01", periods=150, name="date"),
                 [f"S{sector}x{i}" for i, sector in enumerate(sectors)]).to_csv("many.csv")
    fmrsv("forecast", "--returns", "many.csv", "-o", ".", "--set", "model.models=sample",
          "--set", "portfolio.kinds=gmv,equal")
    assert Path("report.html").stat().st_size < 3e6 / 6  # six forecasters would fit
    figure = ElementTree.parse("figures/forecast-correlations.svg")
    named = [text.text[:2] for text in figure.iterfind(f".//{SVG}text[@class='name']")]
    assert len(named) > 20 and len(list(groupby(named))) == 4
    assert len(shades("figures/forecast-correlations.svg")) == 125 * 124


def shades(path):
    """The colour of each cell of a figure's first heatmap, by row and column."""
    cells = {}
    for stroke in ElementTree.parse(path).find(f".//{SVG}g[@class='cells']"):
        for column, row, run_length in re.findall(r"M(\d+) (\d+)h(\d+)", stroke.get("d")):
            for step in range(int(run_length)):
                cells[int(row), int(column) + step] = stroke.get("stroke")
    return cells


def test_one_extreme_day_does_not_wash_out_a_heatmap(fmrsv, reported):
    def stage(file):
        weights = np.zeros(file["weights"].shape)
        weights[..., :3] = [0.5, -0.5, 0.25]
        weights[:, :, 7] *= 1e6
        weights[:, :, 9] = np.nan
        file["weights"][...] = weights

    fmrsv("report", edited(reported, "backtest.h5", stage))
    cells = shades("figures/backtest-weights-gmv.svg")
    blue, red, pale_blue, white, grey = "#2166ac", "#b2182b", "#92c5de", "#f7f7f7", "#9a9a9a"
    assert [cells[row, 0] for row in range(4)] == [blue, red, pale_blue, white]
    assert [cells[row, 7] for row in range(4)] == [blue, red, blue, white]
    assert cells[0, 9] == grey


def test_many_days_share_a_heatmaps_columns(reported):
    assert len(shades(reported(lengthy) / "figures/backtest-weights-gmv.svg")) == 2 * 280


def test_names_stay_text_in_csv_and_latex(reported):
    tables = reported(hostile) / "tables"
    first, formula, last = HOSTILE_NAMES.values()
    names = pd.read_csv(tables / "fit-bias-constants.csv").asset
    assert list(names) == [first, "'" + formula, last]
    latex = (tables / "fit-bias-constants.tex").read_text()
    assert r"S\&P\_50\% \textbackslash{}input\{x\} \$\#\textasciitilde{}" in latex


@pytest.mark.long
@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex and booktabs")
def test_latex_sets_every_table(reported):
    tables = [path for study in [usual, hostile] for path in reported(study).glob("tables/*.tex")]
    body = "\n\n".join(path.read_text() for path in tables)
    Path("all.tex").write_text("\\documentclass{article}\\usepackage{booktabs}"
                               f"\\begin{{document}}\n{body}\\end{{document}}")
    done = subprocess.run(["pdflatex", "-halt-on-error", "all.tex"], stdin=subprocess.DEVNULL,
                          capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout[-2000:]
