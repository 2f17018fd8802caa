"""A site with every default filled in: what the maps, the placement and the calibration work on."""

from dataclasses import dataclass, field
from functools import cached_property

from wallcast.radio.link import Link
from wallcast.radio.physics import Physics
from wallcast.radio.repeater import RepeaterLimits, Rules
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

    def __post_init__(self) -> None:
        check_settings_in(self)
        check_names_differ(device.name for device in self.devices)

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
