"""Laws on a line, option by option, against closed forms."""

from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import shockhull as sh

SIDES, UNIT = (-1, 1), (0, 1)
RAMP = np.array([0.0, 0.5, 1.0])
FLOOD = dict(initial=0, domain=(0, 2), left=1, viscosities=(1, 1))

#: Keywords, then places and their values at t = 1.
LAWS = {
    "formulas": (dict(flux="u^3", initial="x>0", domain=SIDES), [0.75], [0.5]),
    "preset": (dict(flux="greenshields(2, 1)", initial="x<0", domain=SIDES), [1], [0.25]),
    "periodic": (dict(flux="u", initial="sin(x)", domain=(0, "2*pi"), periodic=True), [20], [np.sin(19)]),
    "flux in x": (dict(flux="x*u", initial="x", domain=SIDES), [0.5], [0.5 * np.exp(-2)]),
    "flux in t": (dict(flux="t*u", initial="x", domain=SIDES), [0.25], [-0.25]),
    "source": (dict(flux="u", initial=1, domain=UNIT, source="-u"), [0.5], [np.exp(-1)]),
    "table of a source": (dict(flux="u", initial=0, domain=UNIT, source=(RAMP, RAMP)), [0.5], [0.5]),
    "storage": (dict(flux="u", initial="x", domain=SIDES, storage="2*u"), [0.75], [0.25]),
    "viscosity": (
        dict(flux="u", initial="sin(x)", domain=(0, 2 * np.pi), periodic=True, viscosity="1/10"),
        [2],
        [np.exp(-0.1) * np.sin(1)],
    ),
    "left": (dict(flux="u", initial=0, domain=UNIT, left="t"), [0.25], [0.75]),
    "table at the left": (dict(flux="u", initial=0, domain=UNIT, left=(RAMP, RAMP)), [0.25], [0.75]),
    "right": (dict(flux="-u", initial=0, domain=UNIT, right=lambda t: t), [0.25], [0.25]),
    "left flux": (dict(flux="u*(1-u)", initial=0, domain=UNIT, left_flux=0.09), [0.5], [0.1]),
    "right flux": (dict(flux="u*(1-u)", initial=0.5, domain=UNIT, right_flux=0.09), [0.9], [0.9]),
    **{
        f"gate as {kind}": (dict(flux="u*(1-u)", initial=0.5, domain=SIDES, gate=gate), [-0.1, 0.1], [0.9, 0.1])
        for kind, gate in dict(pair=(0, 0.09), list=[(0, "0.09")], text="0:0.09", mapping={0: lambda t: 0.09}).items()
    },
    "table of a flux": (dict(flux=(RAMP, 2 * RAMP), initial="x", domain=UNIT), [2.25], [0.25]),
    "columns": (dict(flux="burgers", initial=(RAMP, RAMP)), [0.5], [0.25]),
    "rows": (dict(flux="burgers", initial=np.c_[RAMP, RAMP]), [0.5], [0.25]),
    "cells": (dict(flux="u", initial=[3, 5], domain=UNIT), [1.25, 1.75], [3, 5]),
    # Straight permeabilities with equal viscosities make the flux the share of the mobile range.
    "relperm": (dict(relperm=(RAMP, RAMP, 1 - RAMP), **FLOOD), [0.99, 1.01], [1, 0]),
    "residuals": (
        dict(FLOOD, corey=(1, 1), residuals=(0.1, 0.1), initial=0.1, left=0.9),
        [1.24, 1.26],
        [0.9, 0.1],
    ),
    # f = 2u/(1 + u), whose slope at u = 1/2 is 8/9.
    "end points": (dict(corey=(1, 1), end_points=(1, 0.5), **FLOOD), [8 / 9], [0.5]),
}


@pytest.mark.parametrize(("law", "x", "u"), LAWS.values(), ids=LAWS)
def test_each_option_reaches_the_solver(law, x, u):
    assert sh.Problem(**law).solve(1)(x) == approx(u, abs=1e-7)


def test_gravity_bends_the_flux():
    flood = sh.Problem(corey=(1, 1), viscosities=(1, 1), gravity=0.4, initial=0.5, domain=UNIT)
    assert flood.history(0.5, [1]).flux == approx([0.5 * (1 - 0.4 * 0.5)])


def test_a_table_may_be_a_file():
    Path("ramp.csv").write_text("x,u\n0,0\n1,1\n")
    assert sh.Problem("burgers", Path("ramp.csv"))(0.5, 1) == approx(0.25)


def test_a_triangle_has_its_measures():
    problem = sh.Problem("burgers", "if(x>0, x<1, 0)", (-1, 2))
    late, early = problem.solve_many([8, 1])
    assert (late.time, early.time, problem.domain) == (8, 1, (-1, 2))
    assert late.shocks == (approx((4, 0.5, 0, 0.25)),)
    assert (late.mass, late.total_variation) == approx((1, 1))
    assert (late.slopes(1), late.primitive(2)) == approx((1 / 8, 1 / 4))
    assert late.averages([0, 2, 6]) == approx([1 / 8, 3 / 16])
    assert problem.averages([0, 1, 2], [4, 8]) == approx(np.array([[1, 3], [0.5, 1.5]]) / 8)
    assert late.error_estimate < 1e-12 and late.warning is None


def test_a_sine_breaks_when_it_should():
    assert sh.Problem("burgers", "sin(2*x)", (0, np.pi), periodic=True).breaking_time == approx(0.5)


def test_a_history_counts_what_passes():
    history = sh.Problem("burgers", "x<0", SIDES).history(1, [1, 6])
    assert np.array([history.t, history.u, history.flux, history.passed]) == approx(
        np.array([[1, 6], [0, 1], [0, 0.5], [0, 2]])
    )


def test_a_wave_diagram_follows_a_shock():
    paths = sh.Problem("burgers", "x<0", SIDES).waves(2).paths()
    assert paths["t"].max() == 2 and paths["x"] == approx(paths["t"] / 2)


def test_the_papers_cloud_gathers_in_the_shock():
    cloud = sh.Problem("burgers", "x<0", SIDES).paper(4, points=2).cloud()
    assert (cloud["x"], cloud["u"]) == (approx([2, 2]), approx([0.75, 0.25]))


def test_a_missed_tolerance_warns_at_the_callers_line():
    with pytest.warns(sh.ToleranceWarning) as caught:
        solution = sh.Problem("burgers", "sin(x)", UNIT, source="-u", tolerance=1e-16).solve(1)
    assert (caught[0].filename, str(caught[0].message)) == (__file__, solution.warning)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (dict(domain=None), r"domain=\(-1, 1\)"),
        (dict(domain=(1, 0)), "is empty"),
        (dict(domain=(0, 1, 2)), "pair of numbers"),
        (dict(flux=None), "needs a flux"),
        (dict(initial="sin(y)"), "unknown name y"),
        (dict(initial=[1, np.nan]), "not finite"),
        (dict(initial=(RAMP, RAMP[:2])), "3 places but 2 values"),
        (dict(periodic="no"), "True or False"),
        (dict(viscosity=-1), "negative"),
        (dict(left=1, left_flux=1), "left cannot be used with left_flux"),
        (dict(gate=0.5), "a place and a cap"),
        (dict(tolerance=0), "tolerance"),
    ],
)
def test_bad_input_is_a_value_error(change, message):
    with pytest.raises(ValueError, match=message):
        sh.Problem(**dict(flux="burgers", initial="x", domain=UNIT) | change).solve(1)
