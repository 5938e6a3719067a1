"""The public headers, as users' compilers see them."""

import subprocess

import pytest

from checkout import ROOT

pytestmark = pytest.mark.release

PROGRAM = """#include <fmrsv/fmrsv.h>
static fmrsv_status get_status(void) { return FMRSV_OK; }
int main(void) { %s }
"""


def compile_program(compiler, standard, body):
    language = "c++" if "++" in standard else "c"
    return subprocess.run([compiler, f"-std={standard}", "-Wall", "-Wextra", "-pedantic", "-Werror",
                           f"-I{ROOT / 'include'}", "-c", "-o", "program.o", "-x", language, "-"],
                          input=PROGRAM % body, text=True, capture_output=True)


@pytest.mark.parametrize("standard", ["c99", "c17", "c2x", "c++98", "c++11", "c++17", "c++23"])
@pytest.mark.parametrize("compiler", ["gcc", "clang-22"])
def test_they_compile_without_warnings(compiler, standard):
    run = compile_program(compiler, standard, "return get_status() != FMRSV_OK;")
    assert run.returncode == 0, run.stderr


@pytest.mark.parametrize("standard", ["c2x", "c++17"])
@pytest.mark.parametrize("compiler", ["gcc", "clang-22"])
def test_a_discarded_status_is_diagnosed(compiler, standard):
    assert "nodiscard" in compile_program(compiler, standard, "get_status(); return 0;").stderr
