"""The contact inside an enclosed gate, against distances measured on the drawn outline."""

import re
import warnings
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from mosforge.plotting.figures.elt import layout_figure
from mosforge.reference.base.errors import InputError, ModelWarning
from mosforge.reference.models.elt.calculator import Layout, layout_for
from mosforge.reference.models.elt.contact import Contact, least_api

UM = 1e-6
CONTACT = Contact("0.2u", "0.15u")
RULES = ("--contact", "0.2u", "--spacing", "0.15u")


def clearance(layout):
    """The least distance from a corner of the contact to an edge of the inner diffusion."""
    starts = layout.vertices() @ [1, 1j]
    edges = np.roll(starts, -1) - starts
    corners = CONTACT.size / 2 * np.array([[1 + 1j], [1 - 1j], [-1 + 1j], [-1 - 1j]])
    return ((corners - starts) * edges.conj() / abs(edges)).imag.min()


@pytest.mark.parametrize(
    "shape",
    [{"sides": sides} for sides in (*range(3, 18), 1000)]
    + [{"cut": cut * UM, "stretch": s * UM} for cut in (0, 0.05, 0.2) for s in (0, 0.1, 1)],
)
def test_contact_just_clears_the_smallest_ring(shape):
    start = Layout(**shape)
    smallest = replace(start, api=float(least_api(start.values, CONTACT.size, CONTACT.spacing)))
    assert clearance(smallest) == approx(CONTACT.spacing, rel=1e-9, abs=0)
    assert smallest.holds(CONTACT)
    assert not replace(smallest, api=0.999 * smallest.api).holds(CONTACT)


def test_refusal_names_the_smallest_square(cli):
    """Fig. 1 has api = s/2 + c, and a square with l = api has 10.234 squares."""
    status, output, errors = cli("elt", "size", "10", "--l", "0.25u", *RULES)
    assert (status, output) == (2, "")
    assert "the least is 10.234, with api = 2.5e-07" in errors
    assert "longer l" in errors


@pytest.mark.parametrize("grid", [0, 1e-8, 3e-8])
@pytest.mark.parametrize(
    "start, vary",
    [
        (Layout(), "api"),
        (Layout(sides=5), "api"),
        (Layout(cut=0.15 * UM), "api"),
        (Layout(api=0.26 * UM, cut=0.15 * UM), "stretch"),
    ],
)
def test_the_least_ratio_that_is_named_can_be_had(start, vary, grid):
    with pytest.raises(InputError, match="no room") as refusal:
        layout_for(3, start, vary, "closed", grid, CONTACT)
    least = re.search(r"least is ([\d.]+)", str(refusal.value))[1]
    layout = layout_for(least, start, vary, "closed", grid, CONTACT)
    assert -1e-15 < clearance(layout) - CONTACT.spacing < 1.5 * grid + 1e-10
    assert not grid or getattr(layout, vary) / grid == approx(round(getattr(layout, vary) / grid))


def test_contact_leaves_a_roomy_ring_alone():
    assert layout_for(10.234, Layout(l=UM), contact=CONTACT).api == approx(UM, rel=1e-4)


@pytest.mark.parametrize("command", ["size 2.3,3", "ratio --api 15n", "wrap nch --api 15n"])
def test_tiny_ring_is_not_offered_silently(cli, command):
    status, output, errors = cli("elt", *command.split())
    assert status == 0
    assert output
    assert errors.count("no room") == 1
    assert cli("elt", *command.split(), "--contact", "0") == (0, output, "")


def test_python_warns_only_of_a_tiny_ring():
    with pytest.warns(ModelWarning, match="no room"):
        layout_for(2.3)
    with warnings.catch_warnings(action="error"):
        layout_for(20)


def test_drawing_shows_the_contact():
    [axes] = layout_figure([Layout()], CONTACT).axes
    [square] = [patch for patch in axes.patches if patch.get_label() == "contact"]
    assert square.get_bbox().extents == approx([-0.1, -0.1, 0.1, 0.1])
