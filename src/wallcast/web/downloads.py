"""The files that the page downloads. They are those that the commands write, in a zip if there are several."""

import io
import threading
import zipfile
from collections.abc import Sequence

from wallcast.api.comparing import compare_models
from wallcast.api.mapping import map_coverage
from wallcast.api.site import Site
from wallcast.errors import WallcastError
from wallcast.export.formats import PROJECT_FORMATS, check_logo, chosen_formats, format_warnings, project_files
from wallcast.plumbing.progress import Progress
from wallcast.web.tasks import Download
from wallcast.web.wording import with_controls
from wallcast.web.workspace import Workspace

WALLS, MODELS, CALIBRATION = "walls", "models", "calibration"
FURTHER_DOWNLOADS = {
    WALLS: "The walls as they were read (PNG, GeoJSON)",
    MODELS: "The models compared (PNG, CSV)",
    CALIBRATION: "The latest calibration (web page, PNG)",
}
_REPORTS = {"report": "report.pdf", "html": "report.html"}  # each comes alone, without the tables that go with it
_drawing = threading.Lock()  # matplotlib's settings are global


def download(
    workspace: Workspace, site: Site, wanted: Sequence[str], kinds: Sequence[str] | None, progress: Progress
) -> Download:
    """Return the files of these formats and further downloads, with warnings about what a format leaves out."""
    if not wanted:
        raise WallcastError("Nothing is chosen. Tick what to download.")
    others = [name for name in wanted if name not in FURTHER_DOWNLOADS]
    formats, folder, files = chosen_formats(others) if others else [], workspace.path.parent, dict[str, bytes]()
    cover = site.draft.site_file.report
    check_logo(formats, cover.logo)
    with _drawing:
        if formats and not site.scene.roots:
            if set(formats) - set(PROJECT_FORMATS):
                raise WallcastError("There is no transmitter to map or to report on. Add one, or use Suggest.")
            files |= project_files(formats, site.scene, site.reading, WALLS)
        elif formats:
            files |= map_coverage(site, kinds, progress=progress).files(folder, formats, None, progress)
        if WALLS in wanted:
            files |= {name: data for name, data in site.files(folder, None, None, progress).items() if WALLS in name}
        if MODELS in wanted:
            files |= compare_models(site, progress=progress).files(folder, None, None, progress)
        if CALIBRATION in wanted:
            if workspace.fit is None:
                raise WallcastError("There is no calibration to download. Calibrate in the Survey tab first.")
            files |= workspace.fit.files(folder, None, None, progress)
    warnings = (
        [with_controls(text) for text in format_warnings(formats, site.scene, site.reading, cover)] if formats else []
    )
    if len(wanted) == 1 and wanted[0] in _REPORTS:
        files = {_REPORTS[wanted[0]]: files[_REPORTS[wanted[0]]]}
    if len(files) == 1:
        return Download(*files.popitem(), warnings)
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return Download(f"{workspace.path.stem}.zip", buffer.getvalue(), warnings)
