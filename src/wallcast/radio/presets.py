"""Settings that belong together for one radio system, as site-file keys.

GSM's channel and sensitivities, Wi-Fi's voice target and the public-safety target and isolation are as commonly
cited. The other values are assumed, for small indoor equipment. Levels are of the whole channel.
"""

from typing import Any

from wallcast.errors import checked_choice
from wallcast.radio.bands import GHZ_2, GHZ_5, GHZ_6, RadioBand


def _preset(mhz: float, dbm: float, target_dbm: float, link: dict[str, float], **limits: float) -> dict[str, Any]:
    """Return the site-file keys for a system with this frequency, power, target, link and repeater limits."""
    return {
        "frequency_mhz": mhz,
        "power_dbm": dbm,
        "target_dbm": target_dbm,
        "coverage_percent": 95.0,
        "each_floor": False,
        "critical_areas": False,
        "test_sheet": False,
        "link": link,
        "repeater_limits": limits,
    }


def _link(mhz: float, mobile_dbm: float, figures_db: tuple[float, float], snr_db: float, **more: Any) -> Any:
    """Return the keys of [link]. ``figures_db`` are the noise figures of the mobile and of the station."""
    return {
        "bandwidth_mhz": mhz,
        "mobile_power_dbm": mobile_dbm,
        "mobile_noise_figure_db": figures_db[0],
        "station_noise_figure_db": figures_db[1],
        "downlink_snr_db": snr_db,
        "uplink_snr_db": snr_db,
    } | more


_GSM: dict[str, Any] = {"max_gain_db": 70, "max_power_dbm": 17, "min_donor_dbm": -80}
_WIDEBAND: dict[str, Any] = {"max_gain_db": 70, "max_power_dbm": 20, "min_donor_dbm": -65}
_WIFI: dict[str, Any] = {"max_gain_db": 70, "max_power_dbm": 17, "min_donor_dbm": -62, "max_hops": 2}
_WIFI_LINK = _link(20, 15, (7, 5), 25, uplink_snr_db=20, wifi=True)
_LTE_LINK = _link(20, 23, (9, 5), 5, uplink_snr_db=0, uplink_bandwidth_mhz=1.8, cellular="lte")
_NR_LINK = _link(100, 23, (9, 5), 5, uplink_snr_db=0, uplink_bandwidth_mhz=3.6, cellular="nr")
_WIFI_DBM = {GHZ_2: 17, GHZ_5: 20, GHZ_6: 18}


def _wifi(band: RadioBand) -> dict[str, Any]:
    return _preset(band.usual_mhz, _WIFI_DBM[band], -67, _WIFI_LINK, **_WIFI)


OF_ONE_BAND = ("gsm900", "gsm1800", "gsm1900", "wifi2.4", "wifi5", "wifi6")  # the others hold in any band
# Two keys are no site file's: "unit_bands", in which a unit that names no band has radios, and "powers_dbm" by band.
PRESETS = {
    "gsm900": _preset(900, 20, -85, _link(0.2, 33, (10, 8), 9), **_GSM),
    "gsm1800": _preset(1800, 20, -85, _link(0.2, 30, (10, 8), 9), **_GSM),
    "gsm1900": _preset(1900, 20, -85, _link(0.2, 30, (10, 8), 9), **_GSM),
    # Over 1,200 and 3,276 subcarriers, these two targets are an RSRP of about -100 dBm.
    "lte": _preset(1800, 24, -70, _LTE_LINK, **_WIDEBAND),
    "5g": _preset(3500, 24, -65, _NR_LINK, **_WIDEBAND),
    "wifi2.4": _wifi(GHZ_2),
    "wifi5": _wifi(GHZ_5),
    "wifi6": _wifi(GHZ_6),
    "wifi": _wifi(GHZ_5) | {"unit_bands": "2.4,5", "powers_dbm": _WIFI_DBM},
    "public-safety": _preset(
        851,
        20,
        -95,
        _link(0.0125, 34, (7, 7), 20, uplink_target_dbm=-95),
        max_gain_db=80,
        max_power_dbm=27,
        min_donor_dbm=-85,
        max_hops=1,
        isolation_db=100,
        isolation_margin_db=20,
    )
    | {"each_floor": True, "critical_areas": True, "test_sheet": True},
}


def preset_key(name: str | None) -> str | None:
    """Return the name of a preset as the table spells it."""
    return None if name is None else checked_choice("The preset", name, PRESETS)


def preset_named(name: str | None) -> dict[str, Any]:
    """Return the keys that a preset sets; none for None."""
    return PRESETS.get(preset_key(name) or "", {})
