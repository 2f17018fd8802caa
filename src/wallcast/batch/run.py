"""Run the jobs that are missing or have changed, a few at a time."""

import hashlib
import json
import queue
from collections import defaultdict, deque
from collections.abc import Callable, Iterator
from dataclasses import replace
from importlib.metadata import version
from pathlib import Path
from typing import Any, NamedTuple

from wallcast.batch.jobs import Job
from wallcast.batch.parcel import Parcel, digest, inputs_of, packed
from wallcast.batch.pools import Call, Pool
from wallcast.batch.store import Store
from wallcast.errors import WallcastError

QUEUED_A_SLOT = 2  # keeps the workers busy, and the memory flat
_READING = ("plan", "units", "layers", "window", "part", "page", "scale", "material_preset")


class Done(NamedTuple):
    job: Job
    result: dict[str, Any] | None = None
    error: str = ""
    kept: bool = False  # from an earlier run


class _Due(NamedTuple):
    job: Job
    made_from: str
    parcel: Parcel


def run(jobs: list[Job], store: Store, pool: Callable[[], Pool], seconds: float) -> Iterator[Done]:
    """In the order that they end. ``pool`` is called only once there is work for it."""
    by_plan: dict[str, list[Job]] = defaultdict(list)
    for job in jobs:
        by_plan[repr([getattr(job.request, name) for name in _READING])].append(job)
    plans, own_version = deque(by_plan.values()), version("wallcast")
    ready: deque[tuple[Call, list[_Due]]] = deque()
    running: dict[Any, tuple[Call, list[_Due]]] = {}
    ended = queue.SimpleQueue[Any]()

    def task_for(due: _Due, reading: bytes | None) -> tuple[Call, list[_Due]]:
        job = due.job
        return Call("do", (job.request, job.mode, due.parcel, reading), seconds, job.mode != "map", own_version), [due]

    while plans or ready or running:
        if plans and not ready:
            kept, due = _sorted_out(plans.popleft(), store, own_version)
            yield from kept
            if len(due) > 1:
                ready.append(
                    (task_for(due[0], None)[0]._replace(function="load", args=(due[0].job.request, due[0].parcel)), due)
                )
            elif due:
                ready.append(task_for(due[0], None))
        elif ready and len(running) < QUEUED_A_SLOT * pool().slots:
            future = pool().submit(ready[0][0])
            running[future] = ready.popleft()
            future.add_done_callback(ended.put)
        else:
            task, due = running.pop(future := ended.get())
            value = _value(future)
            if task.function == "load" and isinstance(value, bytes):
                ready.extendleft(task_for(one, value) for one in reversed(due))
            else:
                yield from (_stored(one, value, store) for one in due)


def _sorted_out(jobs: list[Job], store: Store, own_version: str) -> tuple[list[Done], list[_Due]]:
    """Jobs that share a plan: those that are done already, and the others."""
    kept, due, parcels = [], [], dict[tuple[Path, ...], tuple[Parcel, str]]()
    for job in jobs:
        if (paths := tuple(inputs_of(job.request))) not in parcels:
            parcels[paths] = (parcel := packed(paths)), digest(parcel)
        parcel, summed = parcels[paths]
        settings = {key: value for key, value in vars(replace(job.request, out=Path())).items() if value is not None}
        # A site file that place writes names its plan relative to the results.
        made_from = hashlib.sha256(
            repr((own_version, job.mode, settings, summed, str(job.request.out))).encode()
        ).hexdigest()
        if result := store.result(job.name, made_from):
            kept.append(Done(job, result, kept=True))
        else:
            due.append(_Due(job, made_from, parcel))
    return kept, due


def _value(future: Any) -> Any:
    try:
        return future.result()
    except Exception as error:  # a cluster has many ways to lose a task
        return WallcastError(
            f"The job was lost with its worker ({type(error).__name__}: {str(error)[:200]}). Run the batch again."
        )


def _stored(due: _Due, value: Any, store: Store) -> Done:
    try:
        if isinstance(value, WallcastError):
            store.discard(due.job.name)  # what an earlier run left is of other inputs
            raise value
        store.keep(due.job.name, due.made_from, value)
    except (WallcastError, OSError) as error:
        return Done(due.job, error=str(error))
    return Done(due.job, json.loads(value["result.json"]))
