"""The colours show the margin over the target, to readers with any colour vision and in grey print."""

from itertools import combinations

import numpy as np
import pytest
from drawings import geojson, ring

import wallcast
from wallcast.render.colours import MISSED, REACHED, margin_scale
from wallcast.render.heatmap import Panel, key_of, scale_of

# On linear RGB, at full severity. From Machado, Oliveira and Fernandes, IEEE TVCG 15(6), 2009.
VISIONS = {
    "normal": np.eye(3),
    "protanopia": [[0.152286, 1.052583, -0.204868], [0.114503, 0.786281, 0.099216], [-0.003882, -0.048116, 1.051998]],
    "deuteranopia": [[0.367322, 0.860646, -0.227968], [0.280085, 0.672501, 0.047413], [-0.01182, 0.04294, 0.968881]],
    "tritanopia": [[1.255528, -0.076749, -0.178779], [-0.078411, 0.930809, 0.147602], [0.004733, 0.691367, 0.3039]],
}
SRGB_TO_XYZ = np.array([[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]])
MARGINS_DB = np.array([-15, -5, 2, 7, 15, 25, 35])  # one in each step


def seen_as_lab(vision):
    """The CIELAB colours of the steps, from the lowest margin to the highest."""
    srgb = margin_scale(-70).to_rgba(-70 + MARGINS_DB)[:, :3]
    linear = np.where(srgb <= 0.04045, srgb / 12.92, ((srgb + 0.055) / 1.055) ** 2.4)
    xyz = np.clip(linear @ np.transpose(VISIONS[vision]), 0, 1) @ SRGB_TO_XYZ.T / SRGB_TO_XYZ.sum(axis=1)
    x, y, z = np.where(xyz > 0.008856, np.cbrt(xyz), 7.787 * xyz + 16 / 116).T
    return np.column_stack([116 * y - 16, 500 * (x - y), 200 * (y - z)])


@pytest.mark.parametrize("vision", VISIONS)
def test_every_step_is_told_from_every_other_and_a_miss_from_any_pass(vision):
    lab = seen_as_lab(vision)
    assert min(np.linalg.norm(a - b) for a, b in combinations(lab, 2)) > 10  # 2.3 is just noticeable
    assert min(np.linalg.norm(a - b) for a in lab[:2] for b in lab[2:]) > 30


def test_in_grey_print_a_miss_is_darker_than_any_pass_and_the_steps_keep_their_order():
    lightness = seen_as_lab("normal")[:, 0]
    assert lightness[:2].max() < lightness[2:].min() - 10
    assert np.diff(lightness[2:]).max() < -6


def colours_of(coverage, level, values):
    rgba = scale_of(Panel("", coverage.assessment), level, "power").to_rgba(np.array(values), bytes=True)
    return ["#{:02x}{:02x}{:02x}".format(*colour[:3]) for colour in rgba]


def test_the_colours_change_at_the_target_and_its_fade_margin(plan):
    site = wallcast.load_site(plan, transmitters=[(1, 1)], cell_m=1, target_dbm=-70, reliability_percent=90)
    needed_dbm = -70 + 1.2816 * 8  # the normal distribution's 90% point
    values = [-np.inf, needed_dbm - 0.01, needed_dbm + 0.01, 50]
    assert colours_of(wallcast.map_coverage(site), 0, values) == [*MISSED, REACHED[0], REACHED[-1]]
    key = key_of([Panel("", wallcast.map_coverage(site).assessment)], 0, "power")
    assert "fade margin of 10.3 dB" in key.caption
    assert dict(zip(key.margins, key.levels, strict=True))["0"] == "-59.7"


def test_a_zone_that_misses_its_own_target_is_coloured_as_a_miss(tmp_path):
    site = wallcast.load_site(geojson(tmp_path, [ring(0, 0, 20, 10)]), transmitters=[(1, 5)], cell_m=1)
    # Free space takes about 62 dB over 17 m, which leaves -42 dBm: far over the site's -85, and under the zone's -35.
    coverage = wallcast.map_coverage(site.add(wallcast.Zone([(15, 0), (20, 0), (20, 10), (15, 10)], target_dbm=-35)))
    panel, floor = Panel("", coverage.assessment), coverage[0]
    row = panel.coloured_on(0, "power")[np.abs(floor.y - 5).argmin()]
    assert colours_of(coverage, 0, [row[np.abs(floor.x - x).argmin()] for x in (12, 18)]) == [REACHED[-1], MISSED[-1]]
    assert not key_of([panel], 0, "power").levels  # no one level belongs to a colour
