"""The maps as pictures, alone or in the report."""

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


def report_files(maps: MapSet) -> dict[str, bytes]:
    """Return the report, which holds its pictures."""
    from wallcast.report.coverage import report_html  # it imports SciPy's solvers, which a picture does not need

    pictures = {name: png for band in maps.bands or [maps] for name, png in band.pictures("png").items()}
    bands = [one.assessment for one in maps.bands if one.band is not maps.band]
    report = report_html(
        maps.reading, [maps.assessment, *bands], maps.record, maps.remarks, pictures, maps.diagrams("png")
    )
    return {"report.html": report}


def _files(maps: MapSet, suffix: str) -> dict[str, bytes]:
    return {f"{name}.{suffix}": picture for name, picture in (maps.pictures(suffix) | maps.diagrams(suffix)).items()}
