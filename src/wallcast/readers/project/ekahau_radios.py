"""Read the radios of an Ekahau project's access points, with their channels and antennas."""

from collections import defaultdict

from wallcast.radio import channels
from wallcast.radio.bands import GHZ_2, GHZ_5, GHZ_6, RadioBand, wifi_band_at
from wallcast.radio.patterns import built_in
from wallcast.readers.project.values import Record, antenna_of, note_stand_ins, number, optional, text
from wallcast.scene.antenna import Antenna
from wallcast.scene.project import OUR_NAME, Project, ProjectRadio

BAND_NAMES = {"TWO": GHZ_2, "FIVE": GHZ_5, "SIX": GHZ_6}
MOUNTINGS = {"CEILING": "ceiling", "WALL": "wall", "FLOOR": "inverted"}
EVEN_DB = 0.1  # a pattern that varies by less is isotropic


class EkahauRadios:
    """The simulated radios of a project, by their access points."""

    def __init__(self, project: Project, records: list[Record], antenna_types: dict[str, Record]) -> None:
        self._project, self._antenna_types, self._stand_ins = project, antenna_types, dict[str, str]()
        self._records = defaultdict(list)
        for record in records:
            self._records[record["accessPointId"]].append(record)

    def of(self, access_point: str) -> list[ProjectRadio]:
        """Return the Wi-Fi radios that are on in one access point, and count its others."""
        found, skipped = [], self._project.skipped
        for record in self._records[access_point]:
            if record.get("radioTechnology", "IEEE802_11") != "IEEE802_11":
                skipped["Bluetooth and other radios"] += 1
            elif record.get("enabled") is False or record.get("transmitPower") is None:
                skipped["radios that are off"] += 1
            elif radio := self._radio(record):
                found.append(radio)
            else:
                skipped["radios with no band"] += 1
        return sorted(found, key=lambda radio: radio.band)

    def warn(self) -> None:
        """Add the warnings about the radios that have been read to the project."""
        note_stand_ins(self._project, self._stand_ins)

    def _radio(self, record: Record) -> ProjectRadio | None:
        kind = self._antenna_types.get(record.get("antennaTypeId", ""), {})
        band = BAND_NAMES.get(kind.get("frequencyBand", ""))
        parts_mhz = [number(mhz) for mhz in record.get("channelByCenterFrequencyDefinedNarrowChannels") or ()]
        if not parts_mhz and (numbers := [int(number(one)) for one in record.get("channel") or ()]):
            possible = channels.bands_with(numbers[0], None)
            band = band if band in possible else next(iter(possible), band)
            parts_mhz = [channels.narrow_mhz(band, one) for one in numbers] if band else []
        if not (band := wifi_band_at(parts_mhz[0]) if parts_mhz else band):
            return None
        power_dbm, height_m = number(record["transmitPower"], -200, 100), optional(record.get("antennaHeight"), 0, 1000)
        return ProjectRadio(band, *self._tuning(band, parts_mhz), power_dbm, height_m, self._antenna(record, kind))

    def _tuning(self, band: RadioBand, parts_mhz: list[float]) -> tuple[int | None, float | None, float | None]:
        """Return the primary, the width and the middle of a channel that is made of these narrow ones."""
        if not parts_mhz:
            return None, None, None
        primary, width_mhz = channels.number_at(parts_mhz[0], channels.NARROW_MHZ), channels.NARROW_MHZ * len(parts_mhz)
        is_joined = max(parts_mhz) - min(parts_mhz) == width_mhz - channels.NARROW_MHZ
        if not (is_joined and primary and channels.bonded(band, primary, width_mhz)):
            self._project.radio_notices.append(
                f"A channel of {', '.join(f'{mhz:g}' for mhz in parts_mhz)} MHz is not a usual one. It was taken as "
                f"{width_mhz:g} MHz round {parts_mhz[0]:g}."
            )
            return None, width_mhz, parts_mhz[0]
        return primary, width_mhz, sum(parts_mhz) / len(parts_mhz)

    def _antenna(self, record: Record, kind: Record) -> Antenna:
        name, mounted = text(kind.get("name"), "an unknown antenna"), record.get("antennaMounting", "CEILING")
        gains_dbi = [
            number(one["gain"]) for plane in ("hplane", "eplane") for one in (kind.get(plane) or {}).get("gains", ())
        ]
        gain_dbi = max(gains_dbi, default=None) if kind.get("maxGain") is None else number(kind["maxGain"])
        mounting, ours = MOUNTINGS.get(mounted, "upright"), name.removeprefix(f"{OUR_NAME} ")
        if ours != name and ours in built_in():
            pattern = ours
        elif not gains_dbi or max(gains_dbi) - min(gains_dbi) < EVEN_DB:
            pattern = "isotropic"
        elif kind.get("directional"):
            pattern = "panel"
        else:  # one that is made for a wall stands upright on it
            is_for_walls = kind.get("defaultMounting") == "WALL"
            pattern, mounting = (
                ("dipole", "upright") if is_for_walls and mounted == "WALL" else ("ceiling-omni", mounting)
            )
        if pattern not in (ours, "isotropic") or not gains_dbi:
            self._stand_ins[name] = pattern
        return antenna_of(pattern, gain_dbi, record.get("antennaDirection"), record.get("antennaTilt"), mounting)
