"""Binary files that R, SciPy, NumPy, openpyxl, xarray and h5py wrote."""

import bz2
import shutil
import struct
import subprocess
from pathlib import Path

import h5py
import numpy as np
import openpyxl
import pandas as pd
import pytest
import scipy.io
import xarray as xr

import sample
from sample import assert_same, assert_says, write

SHUFFLE = [2, 0, 3, 1]


def frame(data):
    return pd.DataFrame(data.returns, pd.DatetimeIndex(data.dates, name="date"), data.assets)


def shuffled(data):
    return data.rcov[:, SHUFFLE][:, :, SHUFFLE], np.array(data.assets)[SHUFFLE]


def datenums(data):
    return np.array([date.toordinal() + 366. for date in data.dates])


def test_what_r_saves(load, data):
    if not shutil.which("Rscript"):
        pytest.skip("R is not installed")
    subprocess.run(["Rscript", Path(__file__).with_name("write_objects.R")], check=True)
    for name in "frame old matrix across xts auckland zoo long compact".split():
        assert_same(load(returns=f"{name}.rds"), data, 1e-12)
    for name in "cube", "days-first", "list":
        assert_same(load(rcov=f"{name}.rds"), data, 1e-12)
    everything = {role: "all.RData" for role in ("returns", "factors", "rcov", "riskfree")}
    assert_says(load.refusal(**everything), "all.RData", "data.returns_dataset", "fit$")
    assert_same(load(**everything, returns_dataset="frame", factors_dataset="study$index",
                     riskfree_dataset="study$rates"), data, 1e-12)
    assert_says(load.refusal(returns="cube.rds"), "only data.rcov takes matrices")
    assert_says(load.refusal(returns="ascii.rds"), "saveRDS(readRDS(")


@pytest.mark.parametrize("compressed", [False, True])
@pytest.mark.parametrize("kind", [object, str])
def test_matlab(load, data, compressed, kind):
    rcov, names = shuffled(data)
    cells = np.empty(len(rcov), object)
    cells[:] = list(rcov)
    scipy.io.savemat("all.mat", dict(
        RC=rcov.transpose(1, 2, 0), days=cells, dates=datenums(data), names=names.astype(kind),
        s=dict(y=data.returns, date=datenums(data), tickers=np.array(data.assets, kind))),
        do_compression=compressed)
    assert_same(load(rcov="all.mat", rcov_dataset="RC", returns="all.mat"), data)
    assert_same(load(rcov="all.mat", rcov_dataset="days"), data)
    write("cut.mat", Path("all.mat").read_bytes()[:-9])
    assert_says(load.refusal(rcov="cut.mat"), "cut.mat", "cut short")


def test_matlab_7_3_with_a_cell_array_of_names(load, data):
    rcov, names = shuffled(data)
    with h5py.File("v73.mat", "w", userblock_size=512) as file:
        def add(name, values, kind, **options):
            made = file.create_dataset(name, data=values, **options)
            made.attrs["MATLAB_class"] = np.bytes_(kind)
            return made.ref
        add("RC", rcov, "double")
        add("dates", datenums(data)[None], "double")
        add("names", [[add(f"#refs#/{name}", np.uint16([[ord(c)] for c in name]), "char")]
                      for name in names], "cell", dtype=h5py.ref_dtype)
    assert_same(load(rcov="v73.mat"), data)
    with h5py.File("v73.mat", "a") as file:
        file["names"].attrs["MATLAB_object_decode"] = 3
    assert_says(load.refusal(rcov="v73.mat"), "the names cannot be read", "cellstr")
    assert_same(load(rcov="v73.mat", rcov_assets=",".join(names)), data)


def test_numpy(load, data):
    rcov, names = shuffled(data)
    dates = np.array(data.dates, "datetime64[ns]")
    np.savez_compressed("a.npz", rc=np.asfortranarray(rcov.astype(">f8")),
                        dates=dates, assets=names)
    np.save("records.npy", frame(data).to_records())
    assert_same(load(rcov="a.npz", returns="records.npy"), data)
    np.save("dates.npy", dates.astype("datetime64[D]"))
    np.save("index.npy", data.indices[:, 0].astype("f4"))
    assert_same(load(factors="index.npy", dates="dates.npy"), data, 1e-6)
    np.savez("objects.npz", rc=rcov, assets=names.astype(object))
    assert_says(load.refusal(rcov="objects.npz"), "the names cannot be read", "astype(str)")


def test_netcdf_packed_and_with_axes_of_any_name(load, data):
    rcov, names = shuffled(data)
    rcov[5, 1, 1] = np.nan
    when = pd.DatetimeIndex(data.dates) + pd.Timedelta(hours=16)
    xr.Dataset(dict(rc=(("when", "i", "j"), rcov[:, :, ::-1]),
                    y=(("firm", "when"), data.returns.T)),
               dict(when=when, i=names, j=names[::-1], firm=data.assets)).to_netcdf(
        "a.nc", encoding=dict(rc=dict(dtype="i4", scale_factor=1e-6, add_offset=5, _FillValue=-9),
                              when=dict(units="hours since 2000-01-01 06:00")))
    panel = load(rcov="a.nc", returns="a.nc")
    assert np.isnan(panel.rcov[5, 0])
    panel.rcov[5] = sample.entries(data)[5]
    assert_same(panel, data, 1e-6, warnings=True)


@pytest.mark.parametrize("epoch", ["WINDOWS_EPOCH", "MAC_EPOCH"])
def test_a_workbook(load, data, epoch):
    book = openpyxl.Workbook()
    book.epoch = getattr(openpyxl.utils.datetime, epoch)
    for name, header, values in [("Stocks", data.assets, data.returns),
                                 ("Index", ["I"], data.indices)]:
        sheet = book.create_sheet(name)
        for row in [[None, "Daily returns & more"], [], [None, "Date", *header],
                    *([None, date, *row] for date, row in zip(data.dates, values.tolist()))]:
            sheet.append(row)
    book.save("book.xlsx")
    assert_says(load.refusal(returns="book.xlsx"), "data.returns_dataset to one of Stocks, Index")
    keys = dict(returns="book.xlsx", returns_dataset="Stocks")
    assert_same(load(**keys, factors="book.xlsx", factors_dataset="index"), data, 1e-12)
    book["Stocks"]["D9"] = "=D8*2"
    book.save("book.xlsx")
    assert_says(load.refusal(**keys), "book.xlsx:9:", "formula", "BBB")


def test_a_workbook_with_shared_strings_as_excel_writes_them(load, data):
    long = frame(data).stack().rename_axis(["date", "ticker"]).rename("ret").reset_index()
    long.to_excel("long.xlsx", engine="xlsxwriter", index=False)
    assert_same(load(returns="long.xlsx"), data, 1e-12)


def test_other_formats_are_named_with_a_line_that_converts_them(load, data):
    frame(data).to_pickle("a.pkl")
    frame(data).to_stata("old.dta")
    frame(data).to_stata("new.dta", version=118)
    frame(data).to_xarray().to_netcdf("a.nc", format="NETCDF3_64BIT")
    for name, words in [("a.pkl", "read_pickle("), ("old.dta", "read_stata("),
                        ("new.dta", "read_stata("), ("a.nc", "nccopy -k nc4")]:
        assert_says(load.refusal(returns=name), name, words)


def test_a_small_file_cannot_take_much_memory(load, data):
    def words(*values):
        return struct.pack(f">{len(values)}i", *values)
    sequence = (b"X\n" + words(2, 0, 0, 238, 2, 1, 9, 14) + b"compact_intseq" + words(254, 14, 3)
                + struct.pack(">3d", 4e8, 1, 1) + words(254))
    zeros = bz2.compress(b"X\n" + words(2, 0, 0, 14, 10**7) + bytes(8 * 10**7))
    for content in sequence, zeros:
        assert_says(load.refusal(returns=write("a.rds", content)), "a.rds", "limit of 64 MiB")
