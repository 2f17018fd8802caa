"""The routes. They serve this package's own page, and are no public interface."""

import threading
from pathlib import Path
from typing import Any

from fastapi import FastAPI
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse, Response
from fastapi.staticfiles import StaticFiles
from pydantic import BaseModel, ConfigDict

from wallcast.cli import map as map_command
from wallcast.cli import place as place_command
from wallcast.cli.job import Job
from wallcast.cli.request import Request
from wallcast.coverage.kinds import KINDS
from wallcast.coverage.wording import cause_text
from wallcast.errors import WallcastError, checked_choice
from wallcast.placement.limit import Limit
from wallcast.placement.planner import place
from wallcast.plumbing.progress import quietly
from wallcast.radio import materials, models, patterns, presets
from wallcast.readers.picture.backdrop import backdrop
from wallcast.scene.antenna import MOUNTINGS
from wallcast.sitefile import assembly
from wallcast.sitefile.schema import SiteFile
from wallcast.web import views
from wallcast.web.guard import Guard
from wallcast.web.workspace import READING_KEYS, ChangedOnDisk, Workspace


class Ask(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False)

    settings: dict[str, Any]
    level: int = 0
    kind: str = "power"
    point: tuple[float, float] = (0, 0)
    count: int | None = None
    stations: bool = False
    overwrite: bool = False


class Search:
    """One placement, in a thread of its own."""

    def __init__(self, workspace: Workspace, settings: SiteFile, ask: Ask) -> None:
        self.limit, self.state = Limit(), dict[str, Any](what="Starting", share=0, done=False)
        site = workspace.site(settings)

        def run() -> None:
            outcome: dict[str, Any] = {"error": "The search failed. The terminal shows why."}
            try:
                like = assembly.transmitter_of(settings, level=site.building.ground_level)
                found = place(
                    site,
                    like,
                    ask.stations,
                    ask.count,
                    self.limit,
                    lambda what, share: self.state.update(what=what, share=share),
                )
                causes = dict.fromkeys(cause_text(site, hole.cause) for hole in found.holes)
                lines = [*place_command.summary(found), *found.warnings, *causes]
                outcome = {"settings": _plain(assembly.with_units(settings, found.after.site)), "lines": lines}
            except WallcastError as error:
                outcome = {"error": str(error)}
            finally:
                self.state = self.state | outcome | {"done": True}

        threading.Thread(target=run, daemon=True).start()


def _plain(settings: SiteFile) -> dict[str, Any]:
    return settings.model_dump(exclude_none=True, warnings=False)


def _choices(settings: SiteFile) -> dict[str, Any]:
    antennas = {radio.antenna for radio in (settings, *settings.transmitters)} & settings.files
    variants = [
        models.Model(f"{key}:{name}".rstrip(":")) for key, kind in models.KINDS.items() for name in kind.environments
    ]
    return {
        "kinds": [[key, kind.title] for key, kind in KINDS.items()],
        "models": [[model.name, model.title] for model in variants],
        "presets": {name: list(values) for name, values in presets.PRESETS.items()},
        "material_presets": list(materials.PRESETS),
        "antennas": [[name, Path(name).name] for name in (*patterns.built_in(), *sorted(filter(None, antennas)))],
        "mountings": MOUNTINGS,
        "reading_keys": READING_KEYS,
    }


def create_app(workspace: Workspace, port: int) -> Any:
    app, searches, drawing = FastAPI(openapi_url=None), list[Search](), threading.Lock()

    @app.exception_handler(WallcastError)
    def refused(_: Any, error: WallcastError) -> Response:
        return JSONResponse({"error": str(error)}, 409 if isinstance(error, ChangedOnDisk) else 400)

    @app.exception_handler(RequestValidationError)
    def malformed(_: Any, error: RequestValidationError) -> Response:
        return JSONResponse({"error": "The request is malformed. Reload the page."}, 400)

    @app.get("/api/site")
    def opened() -> Any:
        settings = workspace.settings
        name = settings.sources()[0].path.name
        return {"settings": _plain(settings), "name": name, "file": str(workspace.path), "choices": _choices(settings)}

    @app.put("/api/site")
    def save(ask: Ask) -> Any:
        workspace.save(settings := workspace.checked(ask.settings), ask.overwrite)
        workspace.settings = settings
        return {"file": str(workspace.path)}

    @app.post("/api/plan")
    def plan(ask: Ask) -> Response:
        return JSONResponse(views.plan_view(workspace, workspace.checked(ask.settings)))

    @app.post("/api/source")
    def source(ask: Ask) -> Response:
        return JSONResponse(views.source_view(workspace, workspace.checked(ask.settings), ask.level))

    @app.post("/api/backdrop")
    def picture(ask: Ask) -> Response:
        source = workspace.checked(ask.settings).sources()[0]
        if not (found := backdrop(source.path, source.page)):
            return Response(status_code=204)
        return Response(found.jpeg, media_type="image/jpeg", headers={"x-size": f"{found.width},{found.height}"})

    @app.post("/api/map")
    def heat(ask: Ask) -> Response:
        kind = checked_choice("The map kind", ask.kind, KINDS)
        return Response(
            views.map_view(workspace, workspace.checked(ask.settings), ask.level, kind),
            media_type="application/octet-stream",
        )

    @app.post("/api/probe")
    def probe(ask: Ask) -> Response:
        return JSONResponse(views.probe_view(workspace, workspace.checked(ask.settings), ask.point, ask.level))

    @app.post("/api/report")
    def report(ask: Ask) -> Response:
        settings = workspace.checked(ask.settings)
        if not workspace.site(settings).roots:
            raise WallcastError("There is no transmitter to report on. Add one, or use Suggest.")
        request = Request(formats=["html"], kinds=["power", ask.kind])
        with drawing:  # matplotlib's settings are global
            job = Job(request, settings=settings, reading=workspace.read(settings)[0], report=quietly)
            return Response(
                map_command.produce(job, quietly).contents["report.html"], media_type="application/octet-stream"
            )

    @app.post("/api/search")
    def start(ask: Ask) -> Any:
        stop()
        searches[:] = [Search(workspace, workspace.checked(ask.settings), ask)]
        return searches[0].state

    @app.get("/api/search")
    def progress() -> Any:
        return searches[0].state if searches else {"done": True, "error": "No search is running."}

    @app.delete("/api/search")
    def stop() -> Any:
        for search in searches:
            search.limit.cancelled = True
        return {}

    app.mount("/", StaticFiles(directory=Path(__file__).with_name("static"), html=True))
    return Guard(app, port)
