"""The changes that have rules to them, and so are made by the library and not by the page."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from pydantic import ConfigDict, ValidationError, validate_call

from wallcast.api import edits, radios
from wallcast.api.cabling import CableTrees
from wallcast.api.calibrating import calibrate
from wallcast.api.draft import Draft
from wallcast.api.measured import without_calibration
from wallcast.api.placing import place
from wallcast.api.site import Site
from wallcast.api.stacking import Restacking
from wallcast.errors import WallcastError
from wallcast.scene.goal import Spot
from wallcast.settings.site import SETTINGS
from wallcast.sitefile.names import with_names
from wallcast.sitefile.schema import FloorEntry, Level, SiteFile
from wallcast.web.survey_view import fit_view
from wallcast.web.tasks import PageTask
from wallcast.web.wording import with_controls
from wallcast.web.workspace import Workspace

Point = tuple[float, float]


@dataclass
class Change:
    """One change while it is made. Each function in CHANGES takes it, and gives it the changed site."""

    workspace: Workspace
    content: dict[str, Any]  # the page's settings
    task: PageTask
    draft: Draft = field(init=False)
    losses: list[str] = field(default_factory=list)  # warnings about what it leaves out, which Undo brings back
    answer: dict[str, Any] = field(default_factory=dict)  # whatever else the page is told

    def __post_init__(self) -> None:
        self.draft = self.workspace.checked(self.content)

    @property
    def site_file(self) -> SiteFile:
        """The site's content as it now stands."""
        return self.draft.site_file

    def site(self) -> Site:
        """Return the site as it was before the change, with its plan read."""
        return self.workspace.site(self.content, self.task.progress)

    def becomes(self, site_file: SiteFile, losses: list[str] | None = None) -> None:
        """Take this as the changed site."""
        self.draft = self.draft.changed(site_file)
        self.losses += losses or []


CHANGES: dict[str, Callable[..., None]] = {}


def changed(workspace: Workspace, content: dict[str, Any], name: str, arguments: dict[str, Any], task: PageTask) -> Any:
    """Make the named change to the page's settings, and return the new ones with what there is to say."""
    change = Change(workspace, content, task)
    try:
        CHANGES.get(name, _unknown)(change, **arguments)
    except ValidationError as error:
        problem = error.errors()[0]
        raise WallcastError(f"The {problem['loc'][0]} is {problem['input']!r}. {problem['msg']}.") from None
    losses = [with_controls(loss) for loss in change.losses]
    return change.answer | {"settings": workspace.for_page(change.draft), "losses": losses}


def _unknown(change: Change, **_: Any) -> None:
    raise WallcastError("The server does not know that change. Reload the page.")


def _change(function: Callable[..., None]) -> Callable[..., None]:
    """Offer a function to the page under its own name, with its arguments checked against their types."""

    checked = validate_call(config=ConfigDict(arbitrary_types_allowed=True, allow_inf_nan=False))(function)
    CHANGES[function.__name__] = checked
    return checked


@_change
def set_settings(change: Change, settings: dict[str, Any]) -> None:
    known = {name: value for name, value in settings.items() if name in SETTINGS}
    for name in known.keys() & {name for name, setting in SETTINGS.items() if "FILE" in setting.metavar}:
        if known[name] and known[name] not in SETTINGS[name].choices:
            change.workspace.allowed(str(known[name]))
    change.becomes(*radios.with_site_settings(change.site_file, known))


@_change
def rename(change: Change, names: dict[str, str]) -> None:
    for old, new in names.items():
        change.becomes(edits.with_renamed(change.site_file, old, new))


@_change
def remove(change: Change, names: list[str]) -> None:
    if len(names) == 1 and names[0] in [part.name for part in change.site_file.network]:
        with suppress(WallcastError):  # a tree that is at fault can still be cut
            losses = (cabling := CableTrees(change.site())).remove(names[0])
            return change.becomes(cabling.site_file, losses)
    for name in names:
        change.becomes(*edits.with_removed(change.site_file, name))


@_change
def name_radios(change: Change) -> None:
    """Give each transmitter that names no band a radio in every band that is asked for."""
    change.becomes(with_names(change.site_file))


@_change
def add_radio(change: Change, name: str, band: str) -> None:
    change.becomes(radios.with_radio(change.site_file, name, band))


@_change
def import_transmitters(change: Change, file: str) -> None:
    """Put the transmitters of a table in place of the site's devices."""
    change.draft.cache.reading(change.site_file, change.task.progress)  # which may need files beside the plan
    with change.workspace.only_own_files():
        new = change.draft.with_settings({"transmitters": change.workspace.allowed(file)})
    change.becomes(with_names(new.site_file), [text for text in new.set_aside if text not in change.draft.set_aside])
    change.answer["warnings"] = [with_controls(text) for text in new.file_warnings[len(change.draft.file_warnings) :]]


@_change
def add_part(change: Change, part: str, x: float, y: float, level: Level) -> None:
    cabling = CableTrees(change.site())
    change.answer["name"] = cabling.add(part, Spot(x, y, level))
    change.becomes(cabling.site_file)


@_change
def connect(change: Change, name: str, parent: str) -> None:
    (cabling := CableTrees(change.site())).connect(name, parent)
    change.becomes(cabling.site_file)


@_change
def lay_cables(change: Change, names: list[str]) -> None:
    (cabling := CableTrees(change.site())).lay(names)
    change.becomes(cabling.site_file)


def _restack(change: Change, step: Callable[[Restacking], None], moves_floors: bool = True) -> None:
    """Change the floors. If that ``moves_floors``, the cables between them are laid again."""
    with change.workspace.lock:
        step(floors := Restacking(change.draft, change.task.progress))
        change.becomes(*floors.finished())
        if not (moves_floors and change.site_file.network):
            return
        with suppress(WallcastError):  # the map will say what is wrong with the site
            site = Site(change.draft, change.task.report)
            climbing = {one.name for one in site.scene.components if len({spot.level for spot in one.route}) > 1}
            if names := [str(one.name) for one in change.site_file.network if one.name in climbing and not one.cable_m]:
                (cabling := CableTrees(site)).lay(names)
                change.becomes(cabling.site_file, ["The cables between floors were laid again."])


@_change
def set_floor_height(change: Change, level: Level, height_m: float | None = None) -> None:
    _restack(change, lambda floors: floors.set_height(level, height_m), moves_floors=False)


@_change
def renumber_floor(change: Change, level: Level, to: Level) -> None:
    _restack(change, lambda floors: floors.renumber(level, to))


@_change
def repeat_floor(change: Change, level: Level) -> None:
    _restack(change, lambda floors: floors.repeat(level))


@_change
def add_drawing(change: Change, level: Level, plan: str, page: int | None = None, part: int | None = None) -> None:
    own = None if plan == change.site_file.plan else str(change.workspace.allowed(plan))
    entry = FloorEntry.model_validate({"level": level, "plan": own, "page": page, "part": part})
    _restack(change, lambda floors: floors.add(entry))


@_change
def leave_out_drawing(change: Change, drawing: int) -> None:
    _restack(change, lambda floors: floors.leave_out(drawing))


@_change
def set_drawing_level(change: Change, drawing: int, level: Level) -> None:
    _restack(change, lambda floors: floors.set_level(drawing, level))


@_change
def match_drawing(change: Change, drawing: int) -> None:
    _restack(change, lambda floors: floors.match(drawing))


@_change
def move_drawing(change: Change, drawing: int, start: Point, end: Point, turn_deg: float = 0) -> None:
    _restack(change, lambda floors: floors.move(drawing, start, end, turn_deg))


@_change
def scale_drawing(change: Change, drawing: int, units: float | str | None = None, scale: str | None = None) -> None:
    _restack(change, lambda floors: floors.set_scale(drawing, {"units": units, "scale": scale}))


@_change
def crop_drawing(change: Change, drawing: int, corners: list[Point] | None = None) -> None:
    _restack(change, lambda floors: floors.crop(drawing, corners))


@_change
def suggest(change: Change, options: dict[str, Any]) -> None:
    """Add the devices that `place` finds. A search that is cancelled keeps the best design so far."""
    known = ("system", "count", "stations", "channels_only", "replan", "time_limit_s")
    asked = {name: options[name] for name in known if name in options}
    site = change.workspace.site(change.content, change.task.report)
    design = place(site, **asked, progress=change.task.report, cancel=change.task.cancel)
    set_aside = [text for text in design.site.draft.set_aside if text not in change.draft.set_aside]
    change.becomes(with_names(design.site.draft.site_file), set_aside)
    warnings = [warning for warning in design.warnings if warning not in design.coverage.warnings]
    remedies = dict.fromkeys(hole["remedy"] for hole in design.to_dict()["holes"])
    change.answer["lines"] = [with_controls(line) for line in (*design.summary(), *warnings, *remedies)]


@_change
def fit_survey(change: Change, file: str, correction: bool | None = None) -> None:
    site, survey = change.site(), change.workspace.allowed(file)
    change.workspace.fit = fit = calibrate(site, survey, correction=correction, progress=change.task.progress)
    change.draft, change.answer = fit.site.draft, fit_view(fit, site.warnings)


@_change
def drop_calibration(change: Change) -> None:
    change.becomes(without_calibration(change.site_file)[0])
