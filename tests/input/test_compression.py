"""Compressed input gives the uncompressed numbers, or an error."""

import bz2
import gzip
import lzma
import os
import random
import subprocess
import threading
from pathlib import Path

import numpy as np
import pytest

from sample import assert_same, assert_says, rows, text, write


def compress_zstd(content):
    return subprocess.run(["zstd"], input=content, capture_output=True, check=True).stdout


COMPRESSORS = {"gzip": lambda content: gzip.compress(content, mtime=0), "bzip2": bz2.compress,
               "xz": lzma.compress, "zstd": compress_zstd}


@pytest.fixture(params=COMPRESSORS)
def compress(request):
    return COMPRESSORS[request.param]


@pytest.fixture
def content(data):
    return Path("returns.csv").read_bytes()


def test_concatenated_members_are_one_file(load, data, content, compress):
    members = compress(b"") + compress(content[:999]) + compress(b"") + compress(content[999:])
    assert_same(load(returns=write("returns", members)), data)


@pytest.mark.parametrize("name", ["gzip", "bzip2", "xz"])
@pytest.mark.parametrize("padding_size", [4, 200_000])
def test_zeros_may_pad_a_member(load, data, content, name, padding_size):
    members = [COMPRESSORS[name](part) + bytes(padding_size)
               for part in (content[:999], content[999:])]
    assert_same(load(returns=write("returns", b"".join(members))), data)


@pytest.mark.parametrize("suffix", [b"2022-01-03,1,2,3,4\n", b"\n", bytes(200_000) + b"1"],
                         ids=["row", "one byte", "after padding"])
def test_trailing_data_is_rejected(load, content, compress, suffix):
    message = load.refusal(returns=write("appended", compress(content) + suffix))
    assert_says(message, "appended", "trailing data")


@pytest.mark.parametrize("missing_size", [1, 5, 200])
def test_truncated_data_is_rejected(load, content, compress, missing_size):
    message = load.refusal(returns=write("truncated", compress(content)[:-missing_size]))
    assert_says(message, "truncated", "cut short")


def test_a_flipped_bit_never_changes_a_number(load, content, compress):
    """A decoder that skips the checksum passes most of these as valid."""
    compressed, generator = compress(content), random.Random(1)
    expected = load().returns
    for _ in range(20):
        corrupt = bytearray(compressed)
        corrupt[generator.randrange(32, len(corrupt) - 32)] ^= 1 << generator.randrange(8)
        keys = {"returns": write("corrupt", bytes(corrupt))}
        run = load.run(keys)
        if run.returncode == 0:
            np.testing.assert_array_equal(load(**keys).returns, expected)
        else:
            assert_says(run.stderr, "corrupt", "damaged")


def test_members_larger_than_a_read_come_through_a_pipe(load, compress):
    values = np.random.default_rng(1).normal(size=(3000, 8))
    dates = np.busday_offset("2001-01-01", np.arange(len(values)))
    content = text(rows(dates, values, ["date", *"ABCDEFGH"])).encode()
    members = compress(content[:250_000]) + compress(content[250_000:])
    os.mkfifo("pipe")
    threading.Thread(target=Path("pipe").write_bytes, args=[members], daemon=True).start()
    panel = load(returns="pipe", factors=None, rcov=None, riskfree=None)
    np.testing.assert_array_equal(panel.returns, values)


def test_an_empty_member_has_no_rows(load, data, compress):
    assert_says(load.refusal(returns=write("empty", compress(b""))), "no rows of data")
