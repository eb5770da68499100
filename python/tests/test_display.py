"""Tables in other libraries and in files, and what Jupyter shows."""

import base64
import re
from pathlib import Path
from xml.etree import ElementTree

import pandas
import polars
import pytest
from IPython.core.formatters import DisplayFormatter

import shockhull as sh

STEP = sh.Problem("burgers", "x<0", (-1, 1))
RING = sh.HamiltonJacobi("eikonal", "sqrt(x^2+y^2)", [(-1, 1)] * 2)


def shown(result):
    return DisplayFormatter().format(result)[0]


@pytest.mark.parametrize("frame", [pandas.DataFrame, polars.DataFrame])
def test_tables_go_into_data_frames(frame):
    solution = STEP.solve(1)
    assert frame(solution.table(2, averages=True)).to_numpy().tolist() == [[1, -0.5, 1], [1, 0.5, 0.5]]
    assert frame(solution.shocks.table()).to_numpy().tolist() == [[0.5, 1, 0, 0.5]]
    assert frame(STEP.score([2, 2], t=4).table()).to_numpy()[0, :3].tolist() == ["run 1", 2, 2]


@pytest.mark.parametrize(
    "result",
    [
        STEP,
        STEP.solve(1),
        STEP.history(0.5, 2),
        STEP.waves(1),
        STEP.paper(1),
        STEP.score([0, 0], t=1),
        RING,
        RING.solve(0.5, 8),
    ],
    ids=lambda result: type(result).__name__,
)
def test_a_result_shows_its_picture(result):
    picture = re.search(r'base64,([^"]+)', shown(result)["text/html"])[1]
    assert ElementTree.fromstring(base64.b64decode(picture)).tag.endswith("svg")
    assert "<svg" in shown(result.plot())["image/svg+xml"]


def test_tables_show_as_tables():
    assert re.search(r"(?s)<table.*position.*0\.5", shown(STEP.solve(1).shocks)["text/html"])


def test_tables_and_figures_are_saved():
    STEP.solve(1).table(2, averages=True).save("u.csv")
    STEP.plot().save(Path("u.png"))
    assert pandas.read_csv("u.csv")["u"].tolist() == [1, 0.5]
    assert Path("u.png").read_bytes().startswith(b"\x89PNG")
