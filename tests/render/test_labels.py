"""No name on a map covers another, by the boxes that matplotlib itself measures."""

from itertools import combinations

import numpy as np
import pytest
import shapely
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from reports import drawn, offices

import wallcast
from wallcast.render import heatmap, printed, style

ROOMS = "Hall", "Meeting room of the board 12", "Склад"


@pytest.fixture(scope="module")
def crowded(tmp_path_factory):
    """Twelve devices within two metres of the middle of a room, and three at the building's corners."""
    site = wallcast.load_site(offices(tmp_path_factory.mktemp("crowded"), ROOMS), cell_m=1)
    spots = [*np.random.default_rng(1).uniform((14, 3), (16, 5), (12, 2)), (0.3, 0.3), (29.7, 7.7), (29.7, 7.4)]
    for number, spot in enumerate(spots):
        site = site.add(wallcast.Transmitter(*drawn(*spot), name=f"WWW unit {number}"))
    return wallcast.map_coverage(site)


@pytest.mark.parametrize(("module", "output"), [(heatmap, "png"), (printed, "html")])
def test_every_device_and_room_is_named_and_no_names_overlap(crowded, monkeypatch, tmp_path, module, output):
    plans = []

    def measured(figure, *kind):
        png, renderer = style.saved(figure, *kind), FigureCanvasAgg(figure).get_renderer()
        texts = [text for text in figure.axes[0].texts if text.get_text()]
        plans.append({" ".join(text.get_text().split()): text.get_window_extent(renderer) for text in texts})
        return png

    monkeypatch.setattr(module, "saved", measured)
    wallcast.export(crowded, tmp_path, output)
    named = [boxes for boxes in plans if boxes]  # the cover's plan has no names
    assert named
    for boxes in named:
        assert {*(device.name for device in crowded.site.transmitters), "Hall", "Склад"} <= boxes.keys()
        assert [(a, b) for a, b in combinations(boxes, 2) if boxes[a].overlaps(boxes[b])] == []


def test_of_two_near_devices_each_has_its_name_clearly_nearer_to_itself(plan):
    site = wallcast.load_site(plan, cell_m=1, transmitters=[(2, 0), (2.4, 1.2)])
    axes = wallcast.plot(wallcast.map_coverage(site), ax=Figure((12, 4)).subplots())
    renderer = FigureCanvasAgg(axes.figure).get_renderer()
    marks = shapely.points(axes.transData.transform([(one.x, one.y) for one in site.transmitters]))
    for own, device in enumerate(site.transmitters):
        (name,) = [text for text in axes.texts if text.get_text() == device.name]
        away_px = shapely.distance(shapely.box(*name.get_window_extent(renderer).extents), marks)
        assert away_px[1 - own] > 1.5 * away_px[own]
