"""From a site file to its bands: which are asked for, and the targets and channels of each."""

from collections.abc import Sequence
from dataclasses import fields, replace

from wallcast.errors import WallcastError
from wallcast.radio import channels
from wallcast.radio.bands import GHZ_6, RadioBand, bands_of, mhz_named, shares_a_band
from wallcast.radio.presets import OF_ONE_BAND, preset_key
from wallcast.scene.bands import BandPlan
from wallcast.scene.devices import DonorAntenna, Transmitter
from wallcast.scene.goal import Goal
from wallcast.sitefile import radios
from wallcast.sitefile.schema import SiteFile


def plans_of(site_file: SiteFile, goal: Goal, roots: Sequence[Transmitter | DonorAntenna]) -> tuple[BandPlan, ...]:
    """Return a plan for each band that is asked for or that has a source, the lowest first."""
    present_mhz, planned_mhz = [root.frequency_mhz for root in roots], radios.planned_mhz(site_file)
    wanted_mhz = _wanted_mhz(site_file, present_mhz)
    bands, plans = bands_of([*present_mhz, *wanted_mhz]), []
    for band in bands:
        mhz = planned_mhz if band.holds(planned_mhz) else band.usual_mhz
        own = radios.per_band(site_file, mhz)
        has_channels = band.is_wifi and (
            radios.is_wifi(site_file)
            or any(isinstance(one, Transmitter) and one.band and band.holds(one.frequency_mhz) for one in roots)
        )
        plans.append(
            BandPlan(
                band,
                any(map(band.holds, wanted_mhz)),
                replace(goal, **own.given(*(field.name for field in fields(Goal)))),
                mhz,
                radios.usual_power_dbm(site_file, mhz),
                radios.usual_width_mhz(site_file, mhz, has_channels),
                has_channels,
            )
        )
    return _with_channels(site_file, plans)


def _wanted_mhz(site_file: SiteFile, present_mhz: list[float]) -> list[float]:
    """Return a frequency in each band that counts towards the verdict."""
    if named_mhz := radios.named_bands_mhz(site_file.wanted_bands):
        return named_mhz
    planned_mhz, with_tables_mhz = radios.planned_mhz(site_file), [*map(mhz_named, site_file.per_band)]
    is_there = shares_a_band(planned_mhz, present_mhz)
    if preset_key(site_file.preset) in OF_ONE_BAND and (is_there or radios.is_wifi(site_file)):
        return [planned_mhz, *with_tables_mhz]
    if site_file.preset is None and with_tables_mhz:
        return [*present_mhz, *with_tables_mhz]
    return [*(present_mhz or radios.unit_bands_mhz(site_file)), *with_tables_mhz]


def _with_channels(site_file: SiteFile, plans: list[BandPlan]) -> tuple[BandPlan, ...]:
    """Give each band the channels of its own list, or else those of the site's list that it has."""
    shared = channels.listed(site_file.channels) if site_file.channels is not None else []
    wifi = [plan.band for plan in plans if plan.has_channels and plan.is_wanted]
    # The numbers at 6 GHz repeat those of the other two, so beside them it takes only a list of its own.
    takers = [band for band in wifi if band != GHZ_6] or wifi
    if takers:
        _refuse_strays(shared, takers)
    listed = {band: channels.among(band, shared) for band in takers}
    for plan in plans:
        if plan.has_channels and (own := radios.per_band(site_file, plan.frequency_mhz).channels) is not None:
            _refuse_strays(channels.listed(own), [plan.band])
            listed[plan.band] = channels.among(plan.band, channels.listed(own))
    return tuple(replace(plan, channels=listed.get(plan.band, ())) for plan in plans)


def _refuse_strays(spans: Sequence[range], bands: Sequence[RadioBand]) -> None:
    for span in spans:
        if not any(channels.among(band, [span]) for band in bands):
            given = f"{span.start}" if len(span) == 1 else f"{span.start}-{span.stop - 1}"
            usual = "; ".join(f"{channels.USUAL_CHANNELS[band]} at {band.name}" for band in bands)
            raise WallcastError(
                f"`channels` lists {given}, which is no channel of a band that is asked for. The usual are {usual}. "
                "For 6 GHz beside another band, give its list with `per_band`."
            )
