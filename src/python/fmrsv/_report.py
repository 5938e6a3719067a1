"""The HTML report."""

import html
import os
from pathlib import Path

from ._errors import UsageError
from ._files import Result, result_files, save
from ._library import call, texts
from ._scratch import StrPath, path_text, scratch
from ._waiting import wait_for


class Report:
    """A page that needs no other file. A notebook displays it, in a frame `height` pixels high."""

    def __init__(self, page: str, height: int = 800) -> None:
        self.html, self.height = page, height

    def save(self, path: StrPath) -> None:
        Path(path_text(path)).write_text(self.html, encoding="utf-8")

    def __repr__(self) -> str:
        return "<fmrsv.Report: display it in a notebook, or save it as HTML>"

    def _repr_html_(self) -> str:
        # A frame keeps the two styles apart. Without the base, the page's links to its own
        # sections would load the notebook into the frame.
        page = self.html.replace("<head>", '<head><base href="about:srcdoc">', 1)
        return (f'<iframe title="fmrsv report" srcdoc="{html.escape(page)}" '
                f'style="width: 100%; height: {self.height}px; border: 0"></iframe>')


def report(*results: Result | StrPath, folder: StrPath | None = None) -> Report:
    """The program's report of results, of result files, or of the folders that hold them.

    With `folder`, it also leaves report.html, figures/ and tables/ there.

    >>> results = fmrsv.backtest(fmrsv.simulate(assets=3, days=200), models=["har", "sample"])
    >>> page = fmrsv.report(results)  # as the last line of a cell, it is displayed
    >>> page.save("report.html")
    >>> "<svg" in page.html
    True
    """
    if not results:
        raise UsageError("a report needs at least one result")
    with scratch() as files:
        paths = []
        for k, result in enumerate(results):
            if isinstance(result, (str, os.PathLike)):
                paths += result_files(result)
            else:
                paths.append(os.path.join(files.folder, f"result-{k + 1}.h5"))
                save(result, paths[-1])
        target = files.folder if folder is None else path_text(folder)
        wait_for(lambda _: call("write_report", target, *texts(paths)))
        return Report(Path(target, "report.html").read_text(encoding="utf-8"))
