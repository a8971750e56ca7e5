"""Distances are CIE76 ΔE*ab, in which about 2.3 is just noticeable."""

from itertools import combinations, product

import numpy as np
import pytest
from PySide6.QtCore import QPointF
from PySide6.QtGui import QColor

from engine import check, save_case
from gui.plots.fuel_colours import NO_FUEL, SHADES, band_colours, legible, unit_colours
from gui.widgets.theme import DARK, LIGHT
from tests.gui.driving import charts
from tests.support import make, unit

# Machado, Oliveira and Fernandes (2009), at full severity, on linear RGB.
# fmt: off
VISIONS = {
    "normal": np.eye(3),
    "protanopia": [[0.152286, 1.052583, -0.204868], [0.114503, 0.786281, 0.099216],
                   [-0.003882, -0.048116, 1.051998]],
    "deuteranopia": [[0.367322, 0.860646, -0.227968], [0.280085, 0.672501, 0.047413],
                     [-0.011820, 0.042940, 0.968881]],
    "tritanopia": [[1.255528, -0.076749, -0.178779], [-0.078411, 0.930809, 0.147602],
                   [0.004733, 0.691367, 0.303900]],
}
# fmt: on
TO_XYZ = np.array([[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]])
FUELS = [shades[0] for shades in SHADES.values()]


def lab(colour, vision="normal"):
    rgb = np.array(QColor(colour).getRgbF()[:3])
    linear = np.where(rgb > 0.04045, ((rgb + 0.055) / 1.055) ** 2.4, rgb / 12.92)
    xyz = TO_XYZ @ (VISIONS[vision] @ linear).clip(0, 1) / TO_XYZ.sum(axis=1)
    x, y, z = np.where(xyz > 0.008856, np.cbrt(xyz), 7.787 * xyz + 16 / 116)
    return np.array([116 * y - 16, 500 * (x - y), 200 * (y - z)])


def least_distance(pairs, vision="normal"):
    return min(np.linalg.norm(lab(one, vision) - lab(other, vision)) for one, other in pairs)


@pytest.mark.parametrize("vision", VISIONS)
def test_colour_blind_eyes_tell_fuels_shades_and_backgrounds_apart(vision):
    assert least_distance(combinations(FUELS, 2), vision) >= 15
    assert least_distance(product(FUELS, (LIGHT.surface, DARK.surface)), vision) >= 15
    for shades in (*SHADES.values(), NO_FUEL):
        assert least_distance(combinations(shades[:4], 2), vision) >= 10, shades
        assert least_distance(combinations(shades, 2), vision) >= 5, shades
        assert least_distance(product(shades, (LIGHT.surface, DARK.surface)), vision) >= 10, shades


def test_a_unit_of_no_known_fuel_does_not_pose_as_one():
    assert least_distance(product(NO_FUEL, FUELS)) >= 20
    assert max(np.hypot(*lab(colour)[1:]) for colour in NO_FUEL) < 20


def test_colours_do_not_follow_the_order_or_the_number_of_units():
    units = [unit("Solar"), unit("B", fuel="Gas"), unit("A", fuel="Gas"), unit("G1")]
    colours = unit_colours(make(5, *units))
    larger = make(5, unit("Dam", fuel="Hydro"), *reversed(units), unit("C", fuel="Gas"))
    assert colours.items() <= unit_colours(larger).items()
    assert len(set(colours.values())) == 4
    assert band_colours(larger, ["Gas", "10 to 20 $/MWh"])["Gas"] == colours["A"]


def test_the_stack_has_hydro_in_blue_and_solar_in_yellow(window, tmp_path):
    case = make([100, 100, 100], unit("Solar", cost=(0, 1)), unit("Dam", fuel="Hydro"))
    save_case(case, tmp_path / "day.json")
    window.files.open(tmp_path / "day.json")
    window.solving.show_result(check(window.document.case, [[50, 50]] * 3))
    plots = charts(window).schedule
    image = plots.picture(1)

    def hue_at(output_mw):
        at = plots.stack_plot.vb.mapViewToScene(QPointF(2, output_mw))
        return image.pixelColor(at.toPoint()).hue()

    assert 45 <= hue_at(27) <= 60
    assert 205 <= hue_at(77) <= 235


@pytest.mark.parametrize("surface", [LIGHT.surface, DARK.surface])
def test_every_shade_can_be_made_legible_as_text(surface):
    def brightness(colour):
        return ((lab(colour)[0] + 16) / 116) ** 3 + 0.05

    for shades in (*SHADES.values(), NO_FUEL):
        for shade in shades:
            ratio = brightness(legible(shade, surface, 4.5)) / brightness(surface)
            assert max(ratio, 1 / ratio) > 4.49, shade
