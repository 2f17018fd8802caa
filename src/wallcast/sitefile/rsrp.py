"""Turn the levels that a site file gives as RSRP into the power of the whole channel, which all else works in."""

from wallcast.errors import WallcastError
from wallcast.plumbing.toml import Section
from wallcast.radio.link import Link
from wallcast.sitefile.schema import SiteFile


def in_channel_power(site_file: SiteFile, link: Link) -> tuple[SiteFile, list[str]]:
    """Return the site file with no level in RSRP, and a warning if it does not say what its levels are.

    They are then taken as RSRP if one is too low to be the power of a channel that a mobile could use.
    """
    over_db, warnings = link.over_rsrp_db, []
    if site_file.rsrp and not over_db:
        raise WallcastError('Only LTE and 5G have an RSRP. Choose such a preset, as in `preset="lte"`, or drop `rsrp`.')
    given_dbm = [getattr(table, key) for table, key in _levels_in(site_file)]
    if not (over_db and given_dbm):
        return site_file, []
    sensitivity_dbm, lowest_dbm = link.mobile_noise_dbm + link.downlink_snr_db, min(given_dbm)
    is_too_low = lowest_dbm < sensitivity_dbm
    too_low = f"{lowest_dbm:g} dBm is under the {sensitivity_dbm:.0f} dBm that a mobile needs in the whole channel"
    if site_file.rsrp is None and is_too_low:
        warnings.append(
            f"The targets and donor levels that you gave were all taken as RSRP, since {too_low}. Confirm it with "
            "`rsrp=True`, or overrule it with `rsrp=False`."
        )
    elif not site_file.rsrp:
        said = f"The targets and donor levels are taken as the whole channel's power, {over_db:.1f} dB over the RSRP"
        if is_too_low:
            return site_file, [f"{said}, but {too_low}. If they are RSRP, give `rsrp=True`."]
        return site_file, [f"{said}. Say which they are: `rsrp=True` or `rsrp=False`."] * (site_file.rsrp is None)
    site_file = site_file.model_copy(deep=True)
    for table, key in _levels_in(site_file):
        setattr(table, key, getattr(table, key) + over_db)
    site_file.rsrp = False
    return site_file, warnings


def _levels_in(site_file: SiteFile) -> list[tuple[Section, str]]:
    """Return each place where the file gives a level of the downlink, as its table and its key."""
    places: list[tuple[Section, str]] = [(site_file, "target_dbm"), (site_file.repeater_limits, "min_donor_dbm")]
    places += [(zone, "target_dbm") for zone in site_file.zones]
    places += [(donor, "level_dbm") for donor in site_file.donors]
    return [(table, key) for table, key in places if getattr(table, key) is not None]
