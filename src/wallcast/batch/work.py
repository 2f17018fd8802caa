"""What a worker does. It runs in a child process, and reads and writes nothing of the user's."""

import gc
import json
import pickle
import tempfile
from dataclasses import replace
from pathlib import Path

from wallcast.batch.parcel import Parcel, unpacked
from wallcast.cli import map as map_command
from wallcast.cli import place as place_command
from wallcast.cli.job import Job, settings_of
from wallcast.cli.request import Request
from wallcast.placement.limit import Limit
from wallcast.plumbing.progress import quietly
from wallcast.sitefile.plan import read_site


def load(request: Request, parcel: Parcel) -> bytes:
    """The plan as read, for all the jobs that share it."""
    with unpacked(parcel):
        return pickle.dumps(read_site(settings_of(request)))


def do(request: Request, mode: str | None, parcel: Parcel, reading: bytes | None) -> dict[str, bytes]:
    """The job's files."""
    gc.collect()  # figures are cycles that hold megabytes, which the collector does not weigh
    with unpacked(parcel):
        job = Job(request, reading=pickle.loads(reading) if reading else None, report=quietly)
        mode = mode or ("map" if job.site.roots else "place")
        outcome = map_command.produce(job, quietly) if mode == "map" else place_command.produce(job, Limit(), quietly)
    result = {"mode": mode, "frequency_mhz": job.site.frequencies_mhz[0]} | outcome.result
    return outcome.contents | {"result.json": json.dumps(result, indent=2, allow_nan=False).encode()}


def warm_up(placing: bool) -> None:
    """Import and compile on a tiny plan, so that no job's time limit pays for it."""
    ring = {"type": "LineString", "coordinates": [[0, 0], [9, 0], [9, 3], [0, 3], [0, 0], [5, 3]]}
    plan = Path(tempfile.gettempdir(), "warm.geojson")
    parcel: Parcel = {str(plan): json.dumps({"properties": {"type": "regular"}, "geometry": ring}).encode()}
    request = Request(plan, cell_m=1, target_dbm=-30)
    do(replace(request, tx=["1,2"]), "map", parcel, None)
    if placing:
        do(replace(request, tx=["1,2"]), "place", parcel, None)
    gc.freeze()  # what is loaded by now stays, so collecting need not look through it
