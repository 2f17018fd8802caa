"""summary.csv and index.html, which cover all the jobs of a batch."""

from contextlib import suppress
from pathlib import Path
from typing import Any

from wallcast.batch.schedule import Done
from wallcast.export.tables import csv_bytes
from wallcast.plumbing.phrases import percent_text
from wallcast.radio.bands import in_one_band
from wallcast.report.document import Document, Hyperlink
from wallcast.report.web_page import html_of
from wallcast.settings.mentions import in_plain_words
from wallcast.settings.options import SWEPT

COLUMNS = (
    *("job", "plan", "status", "mode", "frequency_mhz", "power_dbm", "model", "covered_percent", "target_met"),
    *("area_m2", "units", "placed", "lower_bound", "warnings", "error", "confidence"),
)
_BEST_FIRST = ("report.html", "report.pdf", "*.png", "*.pdf", "*.svg", "result.json")  # for the index to link to
_FIRST_COLUMNS = 15  # that the summaries of all releases have
_HEAD_BYTES = 600  # hold the table's header, or the page's title


def row_of(done: Done) -> dict[str, Any]:
    """Return a job's row of the summary."""
    job, record = done.job, done.record
    row: dict[str, Any] = {"job": job.name, "plan": str(job.plan), "status": "failed" if done.error else "not run"}
    row |= {"mode": job.mode} | {name: job.settings.get(name) for name in SWEPT}
    if record:
        best = next(path for pattern in _BEST_FIRST for path in sorted(job.folder.glob(pattern)))
        mhz = record["frequency_mhz"]
        in_band = (one["power_dbm"] for one in record["units"] if in_one_band(one["frequency_mhz"], mhz))
        row |= {key: record.get(key) for key in ("mode", "frequency_mhz", "target_met", "lower_bound")} | {
            "status": "ok",
            "power_dbm": next(in_band, row["power_dbm"]),
            "model": record["settings"]["model"]["name"],
            "covered_percent": record["covered_percent"],
            "area_m2": round(sum(level["area_m2"] for level in record["levels"]), 1),
            "units": len(record["units"]),
            "placed": record.get("placed_units"),
            "confidence": record.get("confidence"),
            "warnings": " ".join(record["warnings"]),
            "page": f"{job.name}/{best.name}",
        }
    return row | {"error": done.error}


def summary_files(rows: list[dict[str, Any]], sentence: str, warnings: list[str]) -> dict[str, bytes]:
    """Return the content of both files by name. ``sentence`` heads the page."""
    return {
        "summary.csv": csv_bytes(COLUMNS, ([row.get(key) for key in COLUMNS] for row in rows)),
        "index.html": _index(rows, all(row["status"] == "ok" for row in rows), sentence, warnings),
    }


def remove_old_summary(folder: Path) -> None:
    """Remove the two files if a batch wrote them. They would outlive a kill, and describe other results."""
    for path in (folder / "summary.csv", folder / "index.html"):
        with suppress(OSError):
            with path.open("rb") as file:
                head = file.read(_HEAD_BYTES)
            if ",".join(COLUMNS[:_FIRST_COLUMNS]).encode() in head or b"<title>wallcast batch</title>" in head:
                path.unlink()


def _index(rows: list[dict[str, Any]], good: bool, sentence: str, warnings: list[str]) -> bytes:
    def cells(row: dict[str, Any]) -> list[str | Hyperlink]:
        numbers = ["" if row.get(key) is None else f"{row[key]:g}" for key in ("frequency_mhz", "power_dbm", "placed")]
        if row["status"] != "ok":
            return [row["job"], row["status"], "", *numbers, row["model"] or "", in_plain_words(row["error"])]
        outcome = "target met" if row["target_met"] else "target missed"
        outcome += "; check the drawing" if row["confidence"] == "check" else ""
        covered = percent_text(row["covered_percent"])
        return [
            Hyperlink(row["job"], row["page"]),
            outcome,
            covered,
            *numbers,
            row["model"],
            in_plain_words(row["warnings"]),
        ]

    page = Document("wallcast batch")
    page.verdict("good" if good else "bad", "Complete." if good else "Incomplete.", sentence)
    page.warnings(warnings)
    header = "Job", "Outcome", "Covered", "MHz", "dBm", "Placed", "Model", "Warnings or error"
    page.table(header, [cells(row) for row in sorted(rows, key=lambda row: row["status"] == "ok")], "<<>>>><<")
    return html_of(page)
