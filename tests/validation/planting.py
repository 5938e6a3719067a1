"""Bugs planted in a scratch copy of the source."""

import re
import subprocess
from collections import namedtuple

from checkout import copy_checkout

# `case` says which test is to see it, or how.
Bug = namedtuple("Bug", "file right wrong case")


def scratch_copy(folder, *options):
    """Copies the checkout, and configures its build with these options of meson."""
    copy_checkout(folder)
    subprocess.run(["meson", "setup", "build", *options], cwd=folder, check=True,
                   capture_output=True)
    return folder


def build_and_run(scratch, test, *arguments):
    subprocess.run(["ninja", "-C", "build", f"tests/{test}"], cwd=scratch, check=True,
                   stdout=subprocess.DEVNULL)
    return subprocess.run([scratch / "build/tests" / test, *arguments], text=True,
                          capture_output=True)


def run_with(scratch, bug, test, *arguments):
    """Builds a C test with the bug in the sampler, runs it, and takes the bug out again."""
    path = scratch / "src/sampler" / bug.file
    source = path.read_text()
    planted, count = re.subn(r"\s+".join(map(re.escape, bug.right.split())), bug.wrong, source)
    assert count == 1, f"{bug.file} has changed: say again where this bug goes"
    try:
        path.write_text(planted)
        return build_and_run(scratch, test, *arguments)
    finally:
        path.write_text(source)


def geweke_objects(run):
    """Whether test_geweke found a moment that is wrong. Prints the worst of each case."""
    verdicts = re.findall(r"^(\S+): .* worst z (\S+): (.*)$", run.stdout, re.MULTILINE)
    for case, score, moment in verdicts:
        print(f"{case}: z = {score}, {moment}")
    return any(abs(float(score)) >= 5 for _, score, _ in verdicts)
