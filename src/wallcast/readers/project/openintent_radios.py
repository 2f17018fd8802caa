"""Read the radios of an OpenIntent project's access points, with their channels and antennas."""

import math
import re

from wallcast.errors import WallcastError
from wallcast.radio import channels
from wallcast.radio.bands import GHZ_2, GHZ_5, GHZ_6, RadioBand
from wallcast.radio.patterns import built_in
from wallcast.readers.project.values import Record, antenna_of, note_stand_ins, number, optional, text
from wallcast.scene.antenna import Antenna
from wallcast.scene.project import OUR_NAME, Project, ProjectRadio

BAND_NAMES = {"FREQ_2.4GHZ": GHZ_2, "FREQ_5GHZ": GHZ_5, "FREQ_6GHZ": GHZ_6}
LOCKED = {"MANUAL": True, "AUTOMATIC": False}
ROUNDING_DB = 0.5  # of a power, which the format holds as a whole number


class OpenIntentRadios:
    """Reads the radios of one access point after another, and keeps what must be said of them."""

    def __init__(self, project: Project) -> None:
        self._project, self._stand_ins, self._without_gain = project, dict[str, str](), 0

    def of(self, access_point: Record, height_m: float | None) -> list[ProjectRadio]:
        """Return the radios that serve clients, and count the others."""
        found = []
        for record in access_point.get("dot11_radios") or ():
            given = optional(record.get("channel"), 0, 255)
            band = BAND_NAMES.get(record.get("band", "")) or next(
                iter(channels.bands_with(int(given or 0), None)), None
            )
            if record.get("radio_function", "CLIENT_ACCESS") != "CLIENT_ACCESS":
                self._project.skipped["radios that are off or serve no clients"] += 1
            elif not band:
                self._project.skipped["radios with no band"] += 1
            else:
                power_dbm, antenna = self._power_and_antenna(record, access_point, band)
                tuning = self._tuning(band, int(given or 0), str(record.get("channel_width") or ""))
                locked = LOCKED.get(record.get("channel_assignment", ""))
                found.append(ProjectRadio(band, *tuning, power_dbm, height_m, antenna, locked))
        return sorted(found, key=lambda radio: radio.band)

    def warn(self) -> None:
        """Add the warnings about the radios that have been read to the project."""
        note_stand_ins(self._project, self._stand_ins)
        if self._without_gain:
            self._project.radio_notices.append(
                f"The file gives no antenna gain for {self._without_gain} radios, so those are isotropic, of 0 dBi. "
                "Give theirs with `antenna` and `gain_dbi`."
            )

    def _tuning(self, band: RadioBand, primary: int, width: str) -> tuple[int | None, float | None, float | None]:
        """Return the primary, the width and the middle of a channel. Of two parts, such as 80+80, the first is kept."""
        given = re.match(r"\d+", width)
        width_mhz = float(given[0]) if given else None
        if "+" in width:
            self._project.radio_notices.append(
                f"Of a channel of {text(width, '')}, only the part with its primary counts."
            )
        if not primary:
            return None, width_mhz, None
        try:
            channel = channels.channel_of(band, primary, width_mhz or channels.NARROW_MHZ)
        except WallcastError as error:
            self._project.radio_notices.append(f"{str(error).partition('. ')[0]}, so a radio was left with no channel.")
            return None, None, None
        return channel.number, channel.width_mhz, channel.frequency_mhz

    def _power_and_antenna(self, radio: Record, access_point: Record, band: RadioBand) -> tuple[float | None, Antenna]:
        """Return the power of all of a radio's chains, and its antenna."""
        every = access_point.get("antennas") or [{}]
        of_band = [
            (one, own) for one in every for own in one.get("bands") or () if BAND_NAMES.get(own.get("band")) == band
        ]
        antenna, own = of_band[0] if of_band else (every[0], {})
        gain_dbi, eirp_dbm = optional(own.get("gain"), -50, 60), optional(radio.get("transmit_eirp"), -200, 100)
        if (power_dbm := optional(radio.get("transmit_power"), -200, 100)) is not None:
            power_dbm += 10 * math.log10(number(radio.get("mimo_chains") or 1, 1, 64))
        if eirp_dbm is not None:
            if power_dbm is None or (gain_dbi is not None and abs(eirp_dbm - gain_dbi - power_dbm) <= ROUNDING_DB):
                power_dbm = eirp_dbm - (gain_dbi or 0)
            elif gain_dbi is None:
                gain_dbi = eirp_dbm - power_dbm
        model = text(antenna.get("model"), "an unnamed antenna")
        is_directional = antenna.get("antenna_type") == "DIRECTIONAL"
        pattern, _, mounting = model.partition(", ")
        if not (antenna.get("vendor") == OUR_NAME and pattern in built_in()):
            pattern, mounting = "panel" if is_directional else "isotropic" if gain_dbi is None else "ceiling-omni", ""
            self._stand_ins |= {model: pattern} if pattern != "isotropic" else {}
            self._without_gain += pattern == "isotropic" and eirp_dbm is None
        aim = antenna.get("orientation") or access_point.get("orientation") or {}
        return power_dbm, antenna_of(pattern, gain_dbi, aim.get("rotation"), aim.get("tilt"), mounting or "upright")
