"""The link budget, and how far it reaches under each model."""

import os
from dataclasses import asdict, replace
from typing import Any, NamedTuple

from wallcast.api.draft import Draft
from wallcast.api.plans import checked_path
from wallcast.api.records import Record, plain, with_rsrp
from wallcast.api.result import Result
from wallcast.api.site import Site
from wallcast.coverage.assumptions import obstacles_text
from wallcast.errors import WallcastError
from wallcast.propagation.budget import JAKES_EXPONENT, Curve, Obstacles, area_margin_db, curves, directions
from wallcast.propagation.validity import antenna_warnings
from wallcast.radio.bands import bands_of
from wallcast.radio.link import Link, area_reliability, coverage_probability
from wallcast.scene.devices import Transmitter
from wallcast.scene.goal import Goal
from wallcast.settings.options import OPTIONS
from wallcast.settings.site import SETTINGS
from wallcast.sitefile.assembly import goal_of, link_of, transmitter_of
from wallcast.sitefile.bands import plans_of
from wallcast.sitefile.names import with_names
from wallcast.sitefile.physics import physics_of
from wallcast.sitefile.rsrp import rsrp_warnings
from wallcast.sitefile.schema import TransmitterEntry


def link_budget(
    site: Site | str | os.PathLike[str] | None = None,
    *,
    light_walls: int = OPTIONS["light_walls"].default,
    regular_walls: int = OPTIONS["regular_walls"].default,
    floors: int = OPTIONS["floors"].default,
    area_reliability_percent: float | None = None,
    **settings: Any,
) -> "LinkBudget":
    """Work out the largest path loss that both directions allow, and the cell radius that gives under each model.

    Args:
        site: A Site or a site file, for its settings and its first transmitter in a band that is asked for. No
            drawing is read, but a project is, for its radios.
        light_walls, regular_walls, floors: What a typical path crosses, for the models that count them.
        area_reliability_percent: Keep the fade margin that covers this share of a round cell.
        **settings: As :meth:`Site.with_settings` takes them. Without ``model``, an ``exponent`` serves only the area
            reliability, so that it does not steepen the default model unnoticed.

    Example:
        >>> budget = wallcast.link_budget(preset="gsm1800")
        >>> budget.limited_by, round(budget.max_path_loss_db)
        ('downlink', 122)
    """
    if area_reliability_percent is not None and settings.get("reliability_percent") is not None:
        raise WallcastError(
            "`reliability_percent` and `area_reliability_percent` both set the fade margin. Give one of them."
        )
    exponent = settings.get("exponent")
    if exponent is not None and settings.get("model") is None:
        exponent = SETTINGS["exponent"].checked(settings.pop("exponent"), "`exponent`")
    obstacles = Obstacles(light_walls, regular_walls, floors)
    return LinkBudget(draft_of(site, settings), obstacles, exponent, area_reliability_percent)


def draft_of(site: Site | str | os.PathLike[str] | None, settings: dict[str, Any]) -> Draft:
    """Return the settings of a site, of a site file or of none, with these over them."""
    given = {name: value for name, value in settings.items() if value is not None}
    if isinstance(site, Site):
        return site.draft.with_settings(given)
    if site is not None:
        if not checked_path(site).exists():  # opening a plan's draft would not notice, as it reads no drawing
            raise WallcastError(f"{site}: there is no such file. Give a site file, or for a radio system, `preset`.")
        return Draft.opened(site, given)
    if given.keys() & {"transmitters", "donors"}:
        raise WallcastError("Transmitters need a plan to stand in. Give the plan too, or leave them out.")
    return Draft().with_settings(given)


class UsualRadio(NamedTuple):
    """One transmitter that stands for a site, with the link and the goal of its band."""

    transmitter: Transmitter
    link: Link
    goal: Goal
    warnings: list[str]


def usual_radio(draft: Draft) -> UsualRadio:
    """Return the site's first transmitter in a band that is asked for or, if it has none, one with its settings."""
    site_file = with_names(draft.site_file)
    own = [transmitter_of(site_file, entry) for entry in site_file.transmitters]
    wanted = [plan for plan in plans_of(site_file, goal_of(site_file), own) if plan.is_wanted]
    if all(plan.has_channels for plan in wanted):  # of Wi-Fi's bands, the highest is the one that limits
        own.sort(key=lambda one: -bands_of([one.frequency_mhz])[0].low_mhz)
    usual = transmitter_of(
        site_file, TransmitterEntry.model_validate({"x": 0, "y": 0, "frequency_mhz": wanted[-1].frequency_mhz})
    )
    in_band = ((one, plan) for one in own for plan in wanted if plan.band.holds(one.frequency_mhz))
    transmitter, plan = next(in_band, (usual, wanted[-1]))
    link = replace(link_of(site_file), bandwidth_mhz=transmitter.width_mhz or plan.width_mhz)
    warning = f"The link is that at {plan.band.name} alone. Choose another band with `wanted_bands`."
    return UsualRadio(transmitter, link, plan.goal, [warning] * (len(wanted) > 1))


def _radii(model_curves: list[Curve], max_loss_db: float, target_loss_db: float) -> tuple[list[Record], list[str]]:
    """Return how far each model reaches, and warnings about those that are out of their range at that distance."""
    rows, warnings = list[Record](), list[str]()
    for curve in model_curves:
        reach = {
            "radius_m": curve.radius_m(max_loss_db),
            "target_radius_m": curve.radius_m(min(target_loss_db, max_loss_db)),
        }
        doubts = curve.warnings([radius_m or 1 for radius_m in reach.values()])
        rows.append({"model": curve.name, "title": curve.title, **reach, "in_range": not doubts})
        warnings += doubts
    return rows, warnings


class LinkBudget(Result):
    """A link budget, from :func:`wallcast.link_budget`. ``to_dict`` has every line of both directions.

    Attributes:
        max_path_loss_db: The largest path loss at which both directions work, with the fade margin kept.
        limited_by: "downlink" or "uplink".
        radii_m: By model, the longest path that loses no more than that; None if even 1 m does.
        warnings: Where a model or the antenna is used outside its range.

    Example:
        >>> radii_m = wallcast.link_budget(preset="lte").radii_m
        >>> radii_m["multi-wall"] < radii_m["free-space"]
        True
    """

    def __init__(self, draft: Draft, obstacles: Obstacles, exponent: float | None, area_percent: float | None) -> None:
        transmitter, link, goal, of_band = usual_radio(draft)
        physics = physics_of(draft.site_file).at(transmitter.frequency_mhz)
        sigma_db, exponent = physics.model.value("sigma_db"), exponent or physics.model.exponent or JAKES_EXPONENT
        if area_percent is None:
            margin_db = goal.fade_margin_db(sigma_db)
        else:
            margin_db = area_margin_db(area_percent, sigma_db, exponent)
        down, up = directions(transmitter, physics, link, margin_db)
        self.max_path_loss_db = min(down.max_path_loss_db, up.max_path_loss_db)
        self.limited_by = "uplink" if up.max_path_loss_db < down.max_path_loss_db else "downlink"
        target_db = down.max_path_loss_db + down.sensitivity_dbm - goal.target_dbm
        radii, doubts = _radii(curves(physics, transmitter, obstacles), self.max_path_loss_db, target_db)
        self.radii_m = {row["model"]: row["radius_m"] for row in radii}
        self.warnings = tuple(
            dict.fromkeys(
                [
                    *draft.warnings,
                    *of_band,
                    *rsrp_warnings(draft.site_file, link),
                    *antenna_warnings(transmitter),
                    *doubts,
                ]
            )
        )
        self.assumption = obstacles_text(obstacles, physics, transmitter)
        self._record = {
            "frequency_mhz": transmitter.frequency_mhz,
            "downlink": asdict(down),
            "uplink": asdict(up),
            "limited_by": self.limited_by,
            "max_path_loss_db": self.max_path_loss_db,
            **with_rsrp({"target_dbm": goal.target_dbm}, link),
            "target_path_loss_db": target_db,
            "fade_margin_db": margin_db,
            "sigma_db": sigma_db,
            "exponent": exponent,
            "edge_reliability_percent": 100 * float(coverage_probability(margin_db, sigma_db)),
            "area_reliability_percent": 100 * float(area_reliability(margin_db, sigma_db, exponent)),
            "obstacles": asdict(obstacles),
            "radii": radii,
            "warnings": self.warnings,
        }

    def to_dict(self) -> Record:
        """Return both directions line by line, and each model's radius: what ``wallcast budget --json`` prints."""
        return plain(self._record)

    def headline(self) -> str:
        mhz = self._record["frequency_mhz"]
        return f"at {mhz:g} MHz the {self.limited_by} limits the path loss to {self.max_path_loss_db:.1f} dB"
