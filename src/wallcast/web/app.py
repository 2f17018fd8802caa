"""The routes. They serve this package's own page, and are no public interface."""

import threading
from pathlib import Path
from typing import Any

from fastapi import FastAPI
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse, Response
from fastapi.staticfiles import StaticFiles
from pydantic import BaseModel, ConfigDict

from wallcast.api import edits
from wallcast.api.mapping import map_coverage
from wallcast.api.overrides import overridden
from wallcast.api.placing import place
from wallcast.api.site import Site
from wallcast.coverage.kinds import MAP_KINDS, POWER
from wallcast.errors import WallcastError, checked_choice
from wallcast.plumbing.progress import quietly
from wallcast.settings.site import SETTINGS
from wallcast.settings.typed import typed_settings
from wallcast.sitefile.schema import SiteFile
from wallcast.sitefile.sheets import sources_of
from wallcast.web import fields, views
from wallcast.web.guard import Guard
from wallcast.web.wording import with_controls
from wallcast.web.workspace import ChangedOnDisk, Workspace


class Ask(BaseModel):
    """The body of a request: the site as the page has it, and whatever else that route needs."""

    model_config = ConfigDict(allow_inf_nan=False)

    settings: dict[str, Any]
    level: int = 0
    kind: str = POWER
    band: str | None = None  # the name of the one whose map is shown
    point: tuple[float, float] = (0, 0)
    count: int | None = None
    stations: bool = False
    system: str | None = None
    overwrite: bool = False
    changes: dict[str, Any] = {}
    rename: tuple[str, str] | None = None
    remove: str | None = None


class Search:
    """One placement, in a thread of its own. The page polls its ``state``."""

    def __init__(self, site: Site, ask: Ask) -> None:
        self.cancel, self.state = threading.Event(), dict[str, Any](what="Starting", share=0, done=False)
        threading.Thread(target=self._run, args=(site, ask), daemon=True).start()

    def _run(self, site: Site, ask: Ask) -> None:
        def progress(what: str, share: float) -> None:
            self.state.update(what=what, share=share)

        outcome: dict[str, Any] = {"error": "The search failed. The terminal shows why."}
        try:
            design = place(
                site, system=ask.system, count=ask.count, stations=ask.stations, progress=progress, cancel=self.cancel
            )
            warnings = [warning for warning in design.warnings if warning not in design.site.warnings]
            remedies = dict.fromkeys(hole["remedy"] for hole in design.to_dict()["holes"])
            lines = [with_controls(line) for line in (*design.summary(), *warnings, *remedies)]
            outcome = {"settings": _plain(design.site.draft.site_file), "lines": lines}
        except WallcastError as error:
            outcome = {"error": with_controls(str(error))}
        finally:
            self.state = self.state | outcome | {"done": True}


def _plain(site_file: SiteFile) -> dict[str, Any]:
    return site_file.model_dump(exclude_none=True, warnings=False)


def create_app(workspace: Workspace, port: int) -> Any:
    """Return the ASGI application for one site, which answers only its own page on this port."""
    app, searches, drawing = FastAPI(openapi_url=None), list[Search](), threading.Lock()

    @app.exception_handler(WallcastError)
    def refused(_: Any, error: WallcastError) -> Response:
        return JSONResponse({"error": with_controls(str(error))}, 409 if isinstance(error, ChangedOnDisk) else 400)

    @app.exception_handler(RequestValidationError)
    def malformed(_: Any, error: RequestValidationError) -> Response:
        return JSONResponse({"error": "The request is malformed. Reload the page."}, 400)

    @app.get("/api/site")
    def opened() -> Any:
        site_file = views.as_shown(workspace.draft)
        about = {"name": sources_of(site_file)[0].path.name, "file": str(workspace.path)}
        return about | {"settings": _plain(site_file), "choices": fields.choices(site_file)}

    @app.put("/api/site")
    def save(ask: Ask) -> Any:
        notice = workspace.save(ask.settings, ask.overwrite)
        return {"file": str(workspace.path), "notice": notice}

    @app.post("/api/change")
    def change(ask: Ask) -> Any:
        """Apply a change that has rules to it. The page's fields are the site's own, so no device's value changes."""
        site_file, notices = workspace.checked(ask.settings).site_file, list[str]()
        if ask.rename:
            site_file = edits.with_renamed(site_file, *ask.rename)
        elif ask.remove is not None:
            site_file, notices = edits.with_removed(site_file, ask.remove)
        else:
            changes = {name: value for name, value in ask.changes.items() if name in SETTINGS}
            places = {name: text for name in ("equipment_room", "risers") if isinstance(text := changes.get(name), str)}
            changes |= typed_settings(
                {name: text.split(";") if name == "risers" else text for name, text in places.items()}
            )
            site_file, notices = overridden(site_file, changes, entries_too=False)
        return {"settings": _plain(site_file), "notices": [with_controls(notice) for notice in notices]}

    @app.post("/api/plan")
    def plan(ask: Ask) -> Response:
        with workspace.lock:
            return JSONResponse(views.plan_view(workspace.checked(ask.settings)))

    @app.post("/api/source")
    def source(ask: Ask) -> Response:
        with workspace.lock:
            return JSONResponse(views.source_view(workspace.checked(ask.settings), ask.level))

    @app.post("/api/backdrop")
    def picture(ask: Ask) -> Response:
        with workspace.lock:
            found = views.backdrop_view(workspace.checked(ask.settings), ask.level)
        if found is None:
            return Response(status_code=204)
        return Response(found.jpeg, media_type="image/jpeg", headers={"x-box": ",".join(map(str, found.box))})

    @app.post("/api/map")
    def heat(ask: Ask) -> Response:
        kind = checked_choice("The map kind", ask.kind, MAP_KINDS)
        return Response(
            views.map_view(workspace.site(ask.settings), ask.level, kind), media_type="application/octet-stream"
        )

    @app.post("/api/probe")
    def probe(ask: Ask) -> Response:
        return JSONResponse(views.probe_view(workspace.site(ask.settings), ask.point, ask.level, ask.band))

    @app.post("/api/report")
    def report(ask: Ask) -> Response:
        site = workspace.site(ask.settings)
        if not site.scene.roots:
            raise WallcastError("There is no transmitter to report on. Add one, or use Suggest.")
        with drawing:  # matplotlib's settings are global
            files = map_coverage(site, [POWER, ask.kind]).files(workspace.path.parent, "html", None, quietly)
        return Response(files["report.html"], media_type="application/octet-stream")

    @app.post("/api/search")
    def start(ask: Ask) -> Any:
        stop()
        searches[:] = [Search(workspace.site(ask.settings), ask)]
        return searches[0].state

    @app.get("/api/search")
    def progress() -> Any:
        return searches[0].state if searches else {"done": True, "error": "No search is running."}

    @app.delete("/api/search")
    def stop() -> Any:
        for search in searches:
            search.cancel.set()
        return {}

    app.mount("/", StaticFiles(directory=Path(__file__).with_name("static"), html=True))
    return Guard(app, port)
