"""The maps as pictures."""

from wallcast.export.map_set import MapSet


def png_files(maps: MapSet) -> dict[str, bytes]:
    """Return a PNG heatmap for each floor and kind."""
    return _files(maps, "png")


def svg_files(maps: MapSet) -> dict[str, bytes]:
    """Return an SVG heatmap for each floor and kind."""
    return _files(maps, "svg")


def pdf_files(maps: MapSet) -> dict[str, bytes]:
    """Return a PDF heatmap for each floor and kind."""
    return _files(maps, "pdf")


def _files(maps: MapSet, suffix: str) -> dict[str, bytes]:
    return {f"{name}.{suffix}": picture for name, picture in (maps.pictures(suffix) | maps.diagrams(suffix)).items()}
