"""Say which of the flags that were typed could make no difference to a map or a design."""

from typing import Any

from wallcast.cli.request import Request
from wallcast.export.formats import REPORT_FORMATS, chosen_formats
from wallcast.scene.scene import Scene
from wallcast.settings.options import DAS, checked_system
from wallcast.settings.site import OF_AN_ANTENNA, SETTINGS


def idle_flag_warnings(request: Request, scene: Scene, record: dict[str, Any]) -> list[str]:
    """Return a warning for each reason why some flags had no effect. ``scene`` has any devices that were placed."""
    warnings, named = [], set[str]()
    for names, reason in _idle(request, scene, record):
        if typed := [name for name in names if request[name] is not None and name not in named]:
            named.update(typed)
            warnings.append(f"{', '.join(f'`{name}`' for name in typed)} had no effect, since {reason}.")
    return warnings


def _idle(request: Request, scene: Scene, record: dict[str, Any]) -> list[tuple[list[str], str]]:
    """Return the settings that play no part in this result, in groups with a reason each."""
    is_placing, model = "placed" in record, scene.physics.model
    is_das = is_placing and checked_system(request["system"], request["stations"]) == DAS
    # A search that placed nothing was still held to the limits of what it tried.
    tried_repeaters = (
        is_placing
        and not (is_das or request["stations"] or request["channels_only"])
        and (request["system"] is not None or not scene.link.wifi)
        and len(scene.roots) > len(record["placed"]) * (not scene.repeaters)
    )
    has_repeaters = bool(scene.repeaters) or tried_repeaters
    has_amplifiers = has_repeaters or is_das or bool(scene.components)
    cabled = {donor.name for donor in scene.donors}
    is_off_air = tried_repeaters or any(one.donor not in cabled for one in scene.repeaters)
    aimed = [one.antenna for one in scene.transmitters or scene.service_antennas]
    rules: list[tuple[object, list[str], str]] = [
        (has_amplifiers, [*_group("repeater"), *_group("service")], "there is no repeater or other amplifier"),
        (has_repeaters, ["isolation_db"], "the isolation of distributed antennas is worked out from where they are"),
        (is_off_air, ["pickup_gain_dbi", "pickup_front_to_back_db"], "no repeater listens off the air"),
        (scene.donors, _group("donor"), "there is no donor antenna"),
        (is_das, ["equipment_room", "risers", "max_antennas"], "only place with `system='das'` lays cables"),
        (scene.transmitters, ["power_dbm"], "there is no transmitter. An amplifier's power is `max_power_dbm`"),
        (
            is_placing and not (is_das or tried_repeaters) and any(plan.has_channels for plan in scene.bands),
            ["channels", "replan"],
            "only place gives out channels, and only where it adds no amplifiers to a Wi-Fi site",
        ),
        (aimed or is_placing, list(OF_AN_ANTENNA), "nothing radiates"),
        (
            not aimed or any(one.shape for one in aimed),
            ["azimuth_deg", "tilt_deg", "mounting"],
            "the `antenna` is isotropic",
        ),
        (scene.transmitters or not request["service_antenna"], ["antenna"], "`service_antenna` is given too"),
        (scene.transmitters or request["service_height_m"] is None, ["height_m"], "`service_height_m` is given too"),
        (model.counts_walls, ["material_preset", "diminishing_db"], f"the model {model.name} does not count walls"),
        (scene.fade_margin_db or "probability" in record["figures"], ["sigma_db"], "no `reliability_percent` is given"),
    ]
    # place keeps the cover's settings in the site file that it writes.
    has_report = is_placing or REPORT_FORMATS.intersection(chosen_formats(request["formats"]))
    rules.append((has_report, _group("report"), "only `formats='html'` and `formats='report'` write a report"))
    return [(names, reason) for is_used, names, reason in rules if not is_used]


def _group(group: str) -> list[str]:
    return [name for name, setting in SETTINGS.items() if setting.group == group]
