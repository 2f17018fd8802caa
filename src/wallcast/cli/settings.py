"""A command's settings: its site file's, or the defaults, with the flags over them."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from wallcast.cli.request import Request, position
from wallcast.errors import WallcastError, checked_number
from wallcast.exchange.columns import read_transmitters
from wallcast.plumbing.text import printable
from wallcast.radio.models import Model
from wallcast.sitefile import assembly
from wallcast.sitefile.reading import open_site
from wallcast.sitefile.schema import DonorEntry, SiteFile, TransmitterEntry

_NOT_PLAIN_FLAGS = {
    "plan",
    "units",
    "layers",
    "window",
    "part",
    "page",
    "scale",
    "model",
    "transmitters",
    "floors",
    "correction",
}
_MODELS_OWN = ("exponent", "reference_db", "db_per_m", "constant_db", "sigma_db", "diminishing_db")


def settings_of(request: Request, uncalibrated: bool = False) -> SiteFile:
    settings = open_site(request.source(request.plan)) if request.plan else SiteFile()
    with named_errors(request):
        if request.preset is not None:
            settings.preset = request.preset
            for name in assembly.preset_of(settings):
                setattr(settings, name, getattr(SiteFile(), name))
        if request.material_preset is not None:
            settings.model.light_db = settings.model.regular_db = settings.model.floor_db = None
        if request.model is not None and Model(request.model).name != Model(settings.model.name or Model.name).name:
            settings.model = settings.model.model_copy(update=dict.fromkeys(_MODELS_OWN) | {"name": request.model})
        changed = request.exponent, request.material_preset, request.diminishing_db
        if uncalibrated or changed != (None, None, None) or not Model(settings.model.name or Model.name).counts_walls:
            if settings.bands and not uncalibrated:
                settings._warnings.append("The site's calibration is left out, since the model has been changed.")
            settings.bands, settings.correction = [], None
            for entry in settings.transmitters:
                entry.offset_db = None
        if request.correction is False:
            settings.correction = None
        if (request.donor is None) != (request.donor_dbm is None):
            raise WallcastError("--donor and --donor-level go together. Give the antenna's place and its level.")
        if request.tx or request.transmitters or request.donor:
            places = [position("--tx", text) for text in request.tx or []]
            settings.transmitters = [TransmitterEntry(x=x, y=y, level=level) for x, y, level in places]
            settings.repeaters, settings.donors = [], []  # their sources are gone
        if request.donor is not None and request.donor_dbm is not None:
            x, y, level = position("--donor", request.donor)
            settings.donors = [DonorEntry(x=x, y=y, level=level, level_dbm=request.donor_dbm)]
        for donor in settings.donors:
            donor.frequency_mhz = request.frequency_mhz or donor.frequency_mhz
        for table in (
            settings,
            settings.model,
            settings.link,
            settings.repeater_limits,
            *settings.bands,
            *settings.transmitters,
        ):
            _override(table, request)
        assembly.check(settings)
        checked_number("cell_m", settings.cell_m or 0, 0, 1000)
    return settings


def add_listed_transmitters(settings: SiteFile, request: Request, metres_per_unit: float | None) -> list[str]:
    """Those of --transmitters, whose columns may need the plan's unit. Returns warnings."""
    if not request.transmitters:
        return []
    entries, warnings = read_transmitters(request.transmitters, settings, metres_per_unit)
    for entry in entries:
        _override(entry, request)
    settings.transmitters += entries
    return warnings


def _override(table: Any, request: Request) -> None:
    """A flag sets the key of its own name."""
    if request.antenna is not None and hasattr(table, "antenna"):
        table.gain_dbi = table.mirrored = None  # they were of another pattern
    for name in type(table).model_fields.keys() - _NOT_PLAIN_FLAGS:
        if (value := getattr(request, name, None)) is not None:
            setattr(table, name, value)


@contextmanager
def named_errors(request: Request) -> Iterator[None]:
    try:
        yield
    except WallcastError as error:
        named = [printable(str(path)) for path in (request.plan, request.transmitters) if path]
        if not request.plan or str(error).startswith(tuple(named)):
            raise
        raise WallcastError(f"{named[0]}: {error}") from None
