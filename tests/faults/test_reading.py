"""Small files that were once misread or refused, each in a folder here, and what they hold."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr

CASES = Path(__file__).parent
ALL_DAY = "--hours", "00:00-24:00"


def job(case, *settings):
    return [CASES / case / "job.ini", *[word for one in settings for word in ("--set", one)]]


def check(fmrsv, case, *settings, status=0):
    printed = fmrsv("check", *job(case, *settings), status=status)
    return printed.stdout + printed.stderr


def backtest(fmrsv, case, *settings):
    fmrsv("backtest", *job(case, "report.enabled=off", *settings), "-o", "out")
    return xr.load_dataset("out/backtest.h5")


def returns_of(fmrsv, case, *settings):
    """Those of the last 40 days."""
    results = backtest(fmrsv, case, "model.models=ewma", "backtest.forecasts=40", *settings)
    return results.returns.to_pandas()


def log_returns(prices):
    return 100 * np.log(prices).diff()


def realize(fmrsv, case, files, *flags):
    paths = [CASES / case / name for name in files.split()]
    printed = fmrsv("realize", *paths, *flags, "-o", "out")
    returns, rcov = (pd.read_csv(f"out/{name}.csv", index_col=0) for name in ("returns", "rcov"))
    return returns, rcov, printed.stderr


def test_each_series_keeps_its_own_dates(fmrsv):
    returns = returns_of(fmrsv, "date-column-per-series")
    assert list(returns) == ["AAA Equity", "BBB Equity", "CCC Equity"]
    np.testing.assert_allclose(returns.loc["2021-03-22"], [1.170821, 0.8166, 1.637911], atol=1e-6)


def test_classes_of_a_share_are_series_of_their_own(fmrsv):
    rcov = realize(fmrsv, "taq-suffix", "trades.csv")[1].loc["2024-03-05"]
    np.testing.assert_allclose(rcov[["AAA:AAA", "BBB.A:BBB.A", "BBB.B:BBB.B"]],
                               [0.66369, 0.93993, 0.67960], atol=1e-5)


def test_stamps_headed_gmt_are_in_utc(fmrsv):
    rcov = realize(fmrsv, "gmt-header", "AAABBB.csv", "--hours", "09:30-16:00", "--zone",
                   "America/New_York", "--interval", "30min", "--stamps", "start")[1]
    assert rcov.loc["2024-03-06"].item() == pytest.approx(0.344345, abs=1e-6)


def test_open_high_and_low_are_not_assets(fmrsv):
    returns = returns_of(fmrsv, "ohlc-read-as-assets")
    prices = pd.read_csv(CASES / "ohlc-read-as-assets/returns.csv")["Closing Price (USD)"]
    np.testing.assert_allclose(returns[["AAA"]].squeeze(), log_returns(prices)[-40:])
    assert returns.shape[1] == 1


def test_months_are_dates(fmrsv):
    text = check(fmrsv, "yyyymm-as-series")
    assert "X1 holds months, so the data are monthly" in text and "a year has 12 rows" in text


def test_flat_weekends_are_not_days(fmrsv):
    returns, rcov, said = realize(fmrsv, "flat-weekends", "AAABBB.csv", *ALL_DAY,
                                  "--interval", "1h", "--stamps", "start")
    assert returns.count().item() == 4 and rcov.count().item() == 5
    assert "flat: 2 (2024-03-09, 2024-03-10)" in said


def test_hours_that_leave_out_most_trading_are_named(fmrsv):
    case = "crypto-default-hours", "AAAUSDT-5m-2024-03.csv"
    assert re.search("at weekends.*--hours 00:00-24:00 --zone UTC", realize(fmrsv, *case)[2])
    _, rcov, said = realize(fmrsv, *case, *ALL_DAY, "--zone", "UTC")
    assert rcov.loc["2024-03-09"].item() == pytest.approx(12.4998, abs=1e-4)
    assert "leave out" not in said


def test_stocks_keep_their_mondays_beside_a_coin(fmrsv):
    prices = pd.read_csv(CASES / "mondays-lost/returns.csv", index_col=0).dropna()
    np.testing.assert_allclose(returns_of(fmrsv, "mondays-lost"), log_returns(prices)[-40:])
    assert returns_of(fmrsv, "mondays-lost", "data.calendar=all").AAA.isna().any()


@pytest.mark.parametrize("keys, first", [([], "05"), (["data.zone=Europe/Berlin"], "05"),
                                         (["data.zone=UTC"], "04")])
def test_midnights_in_utc_have_their_own_day(fmrsv, keys, first):
    assert f"2021-01-{first} to 2021-04-{int(first) + 18}" in check(fmrsv, "utc-midnight", *keys)


def test_frenchs_code_is_missing(fmrsv):
    text = check(fmrsv, "french-missing-code")
    assert "8 values like -99.99 taken as missing" in text and "outlier" not in text
    assert "outlier" in check(fmrsv, "french-missing-code", "data.missing_codes=none")


def test_one_of_two_tables_is_read(fmrsv):
    assert re.search("holds 2 tables.*data.returns_dataset", check(fmrsv, "french-two-tables"))
    for key, lines in ("1", "6 to 85"), ("2", "90 to 169"), ("equal weighted", "90 to 169"):
        assert f"lines {lines}" in check(fmrsv, "french-two-tables", f"data.returns_dataset={key}")
    assert "Equal Weighted" in check(fmrsv, "french-two-tables", "data.returns_dataset=3", status=2)


def test_crsps_negative_price_is_a_price(fmrsv):
    prices = pd.read_csv(CASES / "crsp-negative-prc/returns.csv").pivot(
        index="date", columns="TICKER", values="PRC")
    np.testing.assert_allclose(returns_of(fmrsv, "crsp-negative-prc"),
                               log_returns(prices.abs())[-40:])


def test_a_split_of_3_for_2_is_named(fmrsv):
    assert re.search("CCC has an outlier on 2021-08-02.*split", check(fmrsv, "split-3-for-2"))


def test_a_rate_like_a_decimal_is_named(fmrsv):
    assert "2% is written 2" in check(fmrsv, "riskfree-decimal")
    assert "is written" not in check(fmrsv, "riskfree-decimal", "data.riskfree=0.02%")


@pytest.mark.parametrize("rate", ["5%", "5 %", "5,0%"])
def test_a_rate_may_have_a_percent_sign(fmrsv, rate):
    assert "0.01389% a day" in check(fmrsv, "job-riskfree-percent", f"data.riskfree={rate}")


def test_every_run_says_once_that_log_returns_were_assumed(fmrsv):
    for command in ["check"], ["backtest", "-o", "out"], ["forecast", "-o", "out"]:
        printed = fmrsv(*command, *job("simple-percent"))
        assert len(re.findall("log returns were assumed.*data.returns_units",
                              printed.stdout + printed.stderr)) == 1


@pytest.mark.parametrize("case, tolerance", [("netcdf-char-names", 1e-5),
                                             ("netcdf-fill-value", 0.05)])
def test_netcdf_gives_what_the_csv_does(fmrsv, case, tolerance):
    expected = backtest(fmrsv, case).forecast_cov
    found = backtest(fmrsv, case, f"data.rcov={CASES / case}/rcov.nc").forecast_cov
    np.testing.assert_allclose(found, expected, rtol=tolerance)


@pytest.mark.parametrize("extension", ["mat", "RData", "rds", "rda", "npy"])
def test_binary_formats_give_what_the_csv_does(fmrsv, extension):
    case, keys = "binary-formats", ["model.models=ewma", "data.bias_correction=off"]
    found, expected = (backtest(fmrsv, case, f"data.rcov={CASES / case}/rcov.{end}", *keys)
                       .realized_cov for end in (extension, "csv"))
    np.testing.assert_allclose(found, expected, rtol=1e-5)


def test_rows_after_gzip_are_not_lost(fmrsv):
    path = CASES / "rows-after-gzip/returns.csv.gz"
    assert f"{path} has trailing data" in check(fmrsv, "rows-after-gzip", f"data.returns={path}",
                                                status=2)


def test_the_last_letter_of_a_line_is_kept(fmrsv):
    assert re.search(r"\bAbc\b", check(fmrsv, "last-letter-lost"))


def test_ticks_without_a_header(fmrsv):
    flags = *ALL_DAY, "--interval", "30min"
    plain = realize(fmrsv, "headerless-ticks", "price_volume.csv", *flags)[1]
    bids = realize(fmrsv, "headerless-ticks", "bid_ask.csv", *flags, "--price", 4)[1]
    assert plain.shape[1] == 1 and len(plain) > 2
    np.testing.assert_allclose(bids, plain)


def test_folders_name_their_assets(fmrsv):
    returns, rcov, _ = realize(fmrsv, "folder-per-ticker", "AAA/2024.csv BBB/2024.csv",
                               "--interval", "30min")
    assert list(returns) == ["AAA", "BBB"] and len(rcov.dropna()) == 3


@pytest.mark.parametrize("case", ["job-cr", "job-utf16"])
def test_a_job_in_any_encoding_and_line_ends(fmrsv, case):
    xr.testing.assert_equal(backtest(fmrsv, case).forecast_cov,
                            backtest(fmrsv, "job-riskfree-percent").forecast_cov)
