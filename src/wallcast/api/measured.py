"""What a site holds that was measured, and so must never be lost without a word."""

from wallcast.plumbing.phrases import first_few
from wallcast.sitefile.names import named_entries
from wallcast.sitefile.schema import SiteFile

MOST_NAMED = 6  # transmitters in one warning


def without_calibration(site_file: SiteFile) -> tuple[SiteFile, str]:
    """Return a copy without fitted bands, offsets and survey correction, and a phrase that lists what it had."""
    bare = site_file.model_copy(deep=True)
    bare.bands, bare.correction = [], None
    for entry in bare.transmitters:
        entry.offset_db = None
    return bare, lost_between(site_file, bare)


def lost_between(old: SiteFile, new: SiteFile) -> str:
    """List what is measured in ``old`` and has nothing in its place in ``new``. Return "" if nothing is."""
    lost = []
    for band in old.bands:
        if not any(one.low_mhz <= band.high_mhz and band.low_mhz <= one.high_mhz for one in new.bands):
            span = f"{band.low_mhz:g}" if band.low_mhz == band.high_mhz else f"{band.low_mhz:g} to {band.high_mhz:g}"
            lost.append(f"the band fitted at {span} MHz")
    if names := _lost_offsets(old, new):
        lost.append(f"the offset of {first_few(names, MOST_NAMED)}")
    if old.correction is not None and new.correction is None:
        lost.append("the survey correction")
    return "; ".join(lost)


def _lost_offsets(old: SiteFile, new: SiteFile) -> list[str]:
    """Name the transmitters whose offset is gone. One that was only renamed, or only moved, still has it."""
    kept = [(name, entry) for entry, name in named_entries(new, "transmitters") if entry.offset_db is not None]
    names, places = {name for name, _ in kept}, {(entry.x, entry.y) for _, entry in kept}
    offsets_db = {entry.offset_db for _, entry in kept}
    return [
        name
        for entry, name in named_entries(old, "transmitters")
        if entry.offset_db
        and name not in names
        and (entry.x, entry.y) not in places
        and entry.offset_db not in offsets_db
    ]
