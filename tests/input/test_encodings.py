"""A name comes through every encoding, however few letters the file has to judge by."""

from pathlib import Path

import pytest

from sample import assert_same, tables, text, write, write_clean

# Statistical detectors misread each of these in UTF-8 or in Windows-1252.
NAMES = ["Nestlé", "Hermès", "Ørsted", "Itaú", "Ströer"]


@pytest.mark.parametrize("name", NAMES)
def test_one_accented_letter(load, data, name):
    data.assets[0] = name
    write_clean(data)
    for encoding in ["utf-8", "utf-8-sig", "cp1252", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]:
        write("returns.csv", text(tables(data)["returns"]).encode(encoding))
        assert_same(load(), data, warnings=encoding == "cp1252")


@pytest.mark.parametrize("first_line", ["# Курсы акций\n", "\t" * 40 + "\n"])
@pytest.mark.parametrize("encoding", ["utf-16-le", "utf-16-be"])
def test_utf_16_without_a_mark_and_with_few_latin_letters(load, data, encoding, first_line):
    write("returns.csv", (first_line + text(tables(data)["returns"], "\t")).encode(encoding))
    assert_same(load(), data)


def test_the_code_page_does_not_apply_to_unicode_files(load, data):
    data.assets[:3] = ["Газпром", "トヨタ", "贵州茅台"]
    write_clean(data)
    write("returns.csv", Path("returns.csv").read_text().encode("utf-16"))
    assert_same(load(encoding="Windows-1251"), data)


@pytest.mark.parametrize("encodings", [("utf-8", "cp1252"), ("cp1252", "utf-8")])
def test_concatenated_exports_may_differ_in_encoding(load, data, encodings):
    data.assets[0] = "Nestlé"
    write_clean(data)
    lines = [f"{date},{name},{value!r}\n".encode(encodings[day >= 60])
             for day, date in enumerate(data.dates)
             for name, value in zip(data.assets, data.returns[day].tolist())]
    write("returns.csv", b"".join([b"date,ticker,return\n", *lines]))
    assert_same(load(), data, warnings=True)
