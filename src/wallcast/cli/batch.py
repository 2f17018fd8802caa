"""wallcast batch"""

import math
import sys
from contextlib import ExitStack, suppress
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

from wallcast.batch import pools, store
from wallcast.batch.jobs import jobs_of, sweeps_of
from wallcast.batch.run import Done
from wallcast.batch.run import run as run_jobs
from wallcast.cli import terminal
from wallcast.cli.request import Request
from wallcast.cli.settings import settings_of
from wallcast.errors import checked_number
from wallcast.export.tables import csv_bytes
from wallcast.plumbing.files import check_folder, write_files
from wallcast.report.document import Document, Hyperlink

INTERRUPTED = 130
COLUMNS = (
    *("job", "plan", "status", "mode", "frequency_mhz", "power_dbm", "model", "covered_percent", "target_met"),
    *("area_m2", "units", "placed", "lower_bound", "warnings", "error"),
)
_BEST_FIRST = ("report.html", "*.png", "*.pdf", "*.svg", "result.json")


def run(request: Request) -> int:
    check_folder(request.out)
    seconds = checked_number("--time-limit", request.job_limit_s, 0.001, 1e6)
    if request.workers is not None:
        checked_number("--workers", request.workers, 1, 1024)
    request.chosen_formats(), request.chosen_kinds(), request.source(Path())
    jobs, warnings = jobs_of(request)
    for key, values in sweeps_of(request).items():
        for value in values:
            settings_of(replace(request, **{key: value}))  # a bad flag would fail every job
    settings_of(request)
    rows, status = {job.name: _row(Done(job), request.out) for job in jobs}, 0
    with ExitStack() as stack:
        results = stack.enter_context(store.opened(request.out))
        report = stack.enter_context(terminal.progress())

        @cache
        def pool() -> pools.Pool:
            chosen = (
                pools.dask_pool(request.scheduler)
                if request.scheduler
                else pools.local_pool(request.workers, len(jobs))
            )
            started = stack.enter_context(chosen)
            for name in ("summary.csv", "index.html"):  # they would outlive a kill, and describe other results
                if _is_ours(request.out / name):
                    (request.out / name).unlink()
            return started

        kept = 0
        try:
            for count, done in enumerate(run_jobs(jobs, results, pool, seconds), 1):
                rows[done.job.name], kept = _row(done, request.out), kept + done.kept
                report(f"{count} of {len(jobs)} jobs", count / len(jobs))
                if not (sys.stderr.isatty() or done.kept):
                    print(f"[{count}/{len(jobs)}] {done.job.name}: {done.error or 'done'}", file=sys.stderr, flush=True)
        except KeyboardInterrupt:
            status = INTERRUPTED
        table = list(rows.values())
        contents = {"summary.csv": csv_bytes(COLUMNS, ([row.get(key) for key in COLUMNS] for row in table))}
        counts = {word: sum(row["status"] == word for row in table) for word in ("ok", "failed", "not run")}
        sentence = f"{counts['ok']} of {len(table)} jobs are done ({kept} from before), and {counts['failed']} failed."
        contents["index.html"] = _index(table, counts["ok"] == len(table), sentence, warnings)
        files = write_files(request.out, contents, [Path(name) for name in request.plans or ()])
    failures = [f"{row['job']}: {row['error']}" for row in table if row["error"]]
    result = {
        "done": counts["ok"],
        "failed": counts["failed"],
        "not_run": counts["not run"],
        "kept": kept,
        "jobs": table,
    }
    lines = [sentence, *failures[:20], *["Run it again to do the rest."] * bool(counts["not run"])]
    terminal.finish(request.as_json, result | {"warnings": warnings, "files": list(map(str, files))}, lines)
    return status or int(bool(failures))


def _is_ours(path: Path) -> bool:
    with suppress(OSError), path.open("rb") as file:
        head = file.read(600)
        return ",".join(COLUMNS).encode() in head or b"<title>wallcast batch</title>" in head
    return False


def _row(done: Done, out: Path) -> dict[str, Any]:
    job, result = done.job, done.result
    request = job.request
    row: dict[str, Any] = {"job": job.name, "plan": str(request.plan), "status": "failed" if done.error else "not run"}
    row |= {
        "mode": job.mode,
        "frequency_mhz": request.frequency_mhz,
        "power_dbm": request.power_dbm,
        "model": request.model,
    }
    if result:
        best = next(path for pattern in _BEST_FIRST for path in sorted((out / job.name).glob(pattern)))
        row |= {key: result.get(key) for key in ("mode", "frequency_mhz", "target_met", "lower_bound")} | {
            "status": "ok",
            "power_dbm": next((unit["power_dbm"] for unit in result["units"]), request.power_dbm),
            "model": result["settings"]["model"]["name"],
            "covered_percent": result["covered_percent"],
            "area_m2": round(sum(level["area_m2"] for level in result["levels"]), 1),
            "units": len(result["units"]),
            "placed": len(result["placed"]) if "placed" in result else None,
            "warnings": " ".join(result["warnings"]),
            "page": f"{job.name}/{best.name}",
        }
    return row | {"error": done.error}


def _index(rows: list[dict[str, Any]], good: bool, sentence: str, warnings: list[str]) -> bytes:
    def cells(row: dict[str, Any]) -> list[str | Hyperlink]:
        numbers = ["" if row.get(key) is None else f"{row[key]:g}" for key in ("frequency_mhz", "power_dbm", "placed")]
        if row["status"] != "ok":
            return [row["job"], row["status"], "", *numbers, row["model"] or "", row["error"]]
        outcome = "target met" if row["target_met"] else "target missed"
        covered = f"{math.floor(row['covered_percent'] * 10) / 10:g}%"
        return [Hyperlink(row["job"], row["page"]), outcome, covered, *numbers, row["model"], row["warnings"]]

    page = Document("wallcast batch")
    page.verdict(good, "Complete." if good else "Incomplete.", sentence)
    page.warnings(warnings)
    header = "Job", "Outcome", "Covered", "MHz", "dBm", "Placed", "Model", "Warnings or error"
    page.table(header, [cells(row) for row in sorted(rows, key=lambda row: row["status"] == "ok")], "<<>>>><<")
    return page.html()
