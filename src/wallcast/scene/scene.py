"""A site with every default filled in: what the maps, the placement and the calibration work on."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wallcast.radio import channels
from wallcast.radio.link import Link
from wallcast.radio.physics import Physics
from wallcast.radio.repeater import RepeaterLimits, Rules
from wallcast.scene.bands import BandPlan, unit_names
from wallcast.scene.building import Building
from wallcast.scene.catalogue import ANTENNA, Catalogue, usual_catalogue
from wallcast.scene.devices import Component, Device, DonorAntenna, Repeater, Transmitter, check_names_differ
from wallcast.scene.goal import Goal
from wallcast.settings.site import check_settings_in, default_of

ON_THE_BUILDING_M = 5.0  # an antenna this near to it may be on a bracket or a canopy


@dataclass(frozen=True)
class Scene:
    """A building with its devices, the assumptions about radio in it, and its goal."""

    building: Building
    transmitters: tuple[Transmitter, ...] = ()
    repeaters: tuple[Repeater, ...] = ()
    physics: Physics = field(default_factory=Physics)
    limits: RepeaterLimits = field(default_factory=RepeaterLimits)
    link: Link = field(default_factory=Link)
    goal: Goal = field(default_factory=Goal)
    cell_m: float = default_of("cell_m")
    donors: tuple[DonorAntenna, ...] = ()
    components: tuple[Component, ...] = ()  # of distributed antennas, each after its parent
    catalogue: Catalogue = field(default_factory=usual_catalogue)
    planned_mhz: float = default_of("frequency_mhz")  # of the transmitters to come, while it has none
    notes: tuple[str, ...] = ()  # warnings from putting it together
    bands: tuple[BandPlan, ...] = ()  # each that is asked for or has a source
    whole: "Scene | None" = None  # the scene that this is one band of, if that has several

    def __post_init__(self) -> None:
        check_settings_in(self)
        check_names_differ(device.name for device in self.devices)

    @property
    def band_plan(self) -> BandPlan | None:
        """Return the plan of its band, if it has only one."""
        return self.bands[0] if len(self.bands) == 1 else None

    @property
    def band_name(self) -> str:
        """Return the name of its band if it is one of several, and else an empty text."""
        return self.bands[0].band.name if self.whole else ""

    def plan_at(self, frequency_mhz: float) -> BandPlan | None:
        """Return the plan of the band that a frequency is in, if the scene has that band."""
        return next((plan for plan in self.bands if plan.band.holds(frequency_mhz)), None)

    def in_band(self, plan: BandPlan) -> "Scene":
        """Return the scene with only the devices of one of its bands, and with that band's goal and channel width."""
        names = {root.name for root in self.roots if plan.band.holds(root.frequency_mhz)}
        fed = [(one.name, one.parent) for one in self.components] + [(one.name, one.donor) for one in self.repeaters]
        for name, feeder in fed:
            names |= {name} if feeder in names else set()
        kinds = "transmitters", "donors", "components", "repeaters"
        devices: Any = {kind: tuple(one for one in getattr(self, kind) if one.name in names) for kind in kinds}
        return replace(
            self,
            **devices,
            goal=plan.goal,
            link=replace(self.link, bandwidth_mhz=plan.width_mhz),
            planned_mhz=plan.frequency_mhz,
            bands=(plan,),
            whole=self if len(self.bands) > 1 else None,
        )

    @property
    def wanted_bands(self) -> list["Scene"]:
        """Return each band that is asked for as a scene of its own, the highest first: it is mostly the hardest."""
        return [self.in_band(plan) for plan in self.bands[::-1] if plan.is_wanted] or [self]

    @property
    def taken_names(self) -> set[str]:
        """Return the names that a new device cannot have: those of the devices and the units in any band."""
        devices = [*self.devices, *(self.whole.devices if self.whole else ())]
        return {*(device.name for device in devices), *unit_names(devices).values()}

    def width_mhz(self, root: Transmitter | DonorAntenna) -> float:
        """Return the width of a source's channel."""
        return (root.width_mhz if isinstance(root, Transmitter) else None) or self.link.bandwidth_mhz

    def overlaps(self, roots: Sequence[Transmitter | DonorAntenna]) -> NDArray[np.float64]:
        """Return [sender, receiver]: the share of each source's power that falls within each other's channel."""
        widths_mhz = [self.width_mhz(root) for root in roots]
        middles_mhz = map(channels.middle_mhz, (root.frequency_mhz for root in roots), widths_mhz)
        return channels.overlaps(list(middles_mhz), widths_mhz)

    @property
    def donors_in_use(self) -> list[DonorAntenna]:
        """Return the donor antennas that feed something."""
        feeding = {*(one.donor for one in self.repeaters), *(one.parent for one in self.components)}
        return [donor for donor in self.donors if donor.name in feeding]

    @property
    def outside_stations(self) -> list[Transmitter]:
        """Return the transmitters that stand too far from the building to be its own."""
        return [one for one in self.transmitters if self.building.distance_m((one.x, one.y)) > ON_THE_BUILDING_M]

    @property
    def roots(self) -> list[Transmitter | DonorAntenna]:
        """Return the devices that a signal starts from."""
        return [*self.transmitters, *self.donors]

    @property
    def devices(self) -> list[Device]:
        """Return every device, each after its donor."""
        return [*self.roots, *self.components, *self.repeaters]

    @property
    def service_antennas(self) -> list[Component | Repeater]:
        """Return the devices that send an amplified signal on: distributed antennas and repeaters."""
        return [*(one for one in self.components if one.part == ANTENNA), *self.repeaters]

    @property
    def frequencies_mhz(self) -> list[float]:
        """Return the frequency of each root, or the planned one if there is no root yet."""
        return [root.frequency_mhz for root in self.roots] or [self.planned_mhz]

    @property
    def sigma_db(self) -> float:
        """Return the standard deviation of the shadowing, in the band where it is largest."""
        return max(self.physics.at(mhz).model.value("sigma_db") for mhz in self.frequencies_mhz)

    @cached_property
    def fade_margin_db(self) -> float:
        """Return the margin that is kept against shadowing."""
        return self.goal.fade_margin_db(self.sigma_db)

    @property
    def needed_dbm(self) -> float:
        """Return the signal level that a cell must reach: the target plus the fade margin."""
        return self.goal.target_dbm + self.fade_margin_db

    @property
    def rules(self) -> Rules:
        """Return the limits of the repeaters and the link, as the plain numbers that compiled code takes."""
        return Rules.of(self.limits, self.link, self.fade_margin_db)

    @property
    def wall_losses_db(self) -> dict[str, float]:
        """Return each material's loss, where the model counts walls and one figure holds for every transmitter."""
        names = self.building.material_names if self.physics.model.counts_walls else []
        losses = {
            name: {self.physics.at(mhz).materials[name].db(mhz) for mhz in self.frequencies_mhz} for name in names
        }
        return {name: values.pop() for name, values in losses.items() if len(values) == 1}
