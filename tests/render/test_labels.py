"""No name on a map covers another, by the boxes that matplotlib itself measures."""

from itertools import combinations

import numpy as np
import pytest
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


def test_of_two_near_devices_each_has_its_name_on_its_own_side(plan):
    site = wallcast.load_site(plan, cell_m=1, transmitters=[(2, 0), (2.4, 1.2)])
    axes = wallcast.plot(wallcast.map_coverage(site), ax=Figure((12, 4)).subplots())
    renderer = FigureCanvasAgg(axes.figure).get_renderer()
    lower, upper = (next(text for text in axes.texts if text.get_text() == name) for name in ("Tx1", "Tx2"))
    assert lower.get_window_extent(renderer).y1 < upper.get_window_extent(renderer).y0
