"""Turn the levels that a site file gives as RSRP into the power of the whole channel, which all else works in."""

from wallcast.errors import WallcastError
from wallcast.plumbing.toml import Section
from wallcast.radio.link import Link
from wallcast.sitefile.schema import SiteFile

_KINDS: dict[bool | None, str] = {True: "RSRP", False: "the channel's power"}


def are_rsrp(site_file: SiteFile, link: Link) -> bool | None:
    """Return whether the levels that a site file gives are RSRP; None if it gives none, or its system has no RSRP.

    If it does not say, they are RSRP if one is too low to be the power of a channel that a mobile could use.
    """
    if not (link.over_rsrp_db and _levels_in(site_file)):
        return None
    return bool(_too_low_text(site_file, link)) if site_file.rsrp is None else bool(site_file.rsrp)


def rsrp_warnings(site_file: SiteFile, link: Link) -> list[str]:
    """Return a warning if a site file does not say what its levels are, or if what it says is unlikely."""
    if (is_rsrp := are_rsrp(site_file, link)) is None or site_file.rsrp:
        return []
    too_low = _too_low_text(site_file, link)
    if is_rsrp:
        return [
            f"The targets and donor levels that you gave were all taken as RSRP, since {too_low}. Confirm it with "
            "`rsrp=True`, or overrule it with `rsrp=False`."
        ]
    over_db = link.over_rsrp_db
    said = f"The targets and donor levels are taken as the whole channel's power, {over_db:.1f} dB over the RSRP"
    if too_low:
        return [f"{said}, but {too_low}. If they are RSRP, give `rsrp=True`."]
    return [f"{said}. Say which they are: `rsrp=True` or `rsrp=False`."] if site_file.rsrp is None else []


def reread_warnings(before: SiteFile, old_link: Link, after: SiteFile, link: Link) -> list[str]:
    """Return a warning if a change of settings has changed the meaning of a site file's own levels.

    That is from RSRP to the channel's power, or back. The site file and its link are given before and after the change.
    """
    was, now = are_rsrp(before, old_link), are_rsrp(after, link)
    old, new = ({(key, getattr(table, key)) for table, key in _levels_in(one)} for one in (before, after))
    has_answered = before.rsrp is None and after.rsrp is not None
    if None in (was, now) or was == now or has_answered or not old & new:
        return []
    key, level_dbm = min(old & new)
    return [
        f"The site's own levels, such as its {key} of {level_dbm:g}, are now taken as {_KINDS[now]} and no longer as "
        f"{_KINDS[was]}: a change of {link.over_rsrp_db:.1f} dB. If not meant, give new levels as {_KINDS[was]}."
    ]


def in_channel_power(site_file: SiteFile, link: Link) -> SiteFile:
    """Return the site file with no level in RSRP."""
    if site_file.rsrp and not link.over_rsrp_db:
        raise WallcastError('Only LTE and 5G have an RSRP. Choose such a preset, as in `preset="lte"`, or drop `rsrp`.')
    if not are_rsrp(site_file, link):
        return site_file
    site_file = site_file.model_copy(deep=True)
    for table, key in _levels_in(site_file):
        setattr(table, key, getattr(table, key) + link.over_rsrp_db)
    site_file.rsrp = False
    return site_file


def _too_low_text(site_file: SiteFile, link: Link) -> str:
    """Say which level is too low to be a channel's power, if any is."""
    sensitivity_dbm = link.mobile_noise_dbm + link.downlink_snr_db
    lowest_dbm = min(getattr(table, key) for table, key in _levels_in(site_file))
    if lowest_dbm >= sensitivity_dbm:
        return ""
    return f"{lowest_dbm:g} dBm is under the {sensitivity_dbm:.0f} dBm that a mobile needs in the whole channel"


def _levels_in(site_file: SiteFile) -> list[tuple[Section, str]]:
    """Return each place where the file gives a level of the downlink, as its table and its key."""
    places: list[tuple[Section, str]] = [(site_file, "target_dbm"), (site_file.repeater_limits, "min_donor_dbm")]
    places += [(site_file, "second_target_dbm")]
    places += [(band, key) for band in site_file.per_band.values() for key in ("target_dbm", "second_target_dbm")]
    places += [(zone, "target_dbm") for zone in site_file.zones]
    places += [(donor, "level_dbm") for donor in site_file.donors]
    return [(table, key) for table, key in places if getattr(table, key) is not None]
