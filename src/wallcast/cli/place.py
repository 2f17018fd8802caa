"""wallcast place"""

from pathlib import Path

from wallcast.cli import terminal
from wallcast.cli.job import Job
from wallcast.cli.request import Request
from wallcast.cli.results import coverage_lines, coverage_result
from wallcast.coverage import covered_percent
from wallcast.export.files import check_folder
from wallcast.placement.greedy import Placement, place
from wallcast.render.heatmap import Panel, heatmap_png
from wallcast.sitefile import RepeaterEntry, TransmitterEntry, site_text
from wallcast.wording import floor_share, percent_text, verdict


def run(request: Request) -> int:
    check_folder(request.out)
    job = Job(request)
    contents: dict[str, bytes] = {}
    with terminal.progress() as report:
        placement = place(job.site, job.like, report)
        site, count = placement.site, len(placement.placed)
        added = f"{count} {'repeater' if job.site.transmitters else 'base station'}{'' if count == 1 else 's'}"
        states = [("Before: ", job.site, placement.before)] if job.site.transmitters and count else []
        states.append((f"After, with {added}: " if count else "", site, placement.after))
        for level in placement.after:
            report("Drawing", len(contents) / len(placement.after))
            panels = [
                Panel(caption + floor_share(one, maps[level]), one, maps[level], maps[level].received_dbm)
                for caption, one, maps in states
            ]
            contents[job.picture_name("place", level)] = heatmap_png(
                panels, level, verdict(site, placement.after), site.warnings
            )
    contents["placed.toml"] = _site_with_units(job, placement, request.out).encode()
    result = coverage_result(site, placement.after)
    result |= {
        "placed": [unit for unit in result["units"] if unit["name"] in placement.placed],
        "covered_before_percent": covered_percent(placement.before, site.needed_dbm),
        "lower_bound": placement.lower_bound,
        "files": job.write(contents),
    }
    summary = f"Placed {added}. Before, {percent_text(result['covered_before_percent'])} was covered."
    if not placement.met:
        summary += " Further units would add next to nothing: " + (
            f"from where they would help, they cannot hear a donor at {site.limits.min_donor_dbm:g} dBm within "
            f"{site.limits.max_hops} hops. Add a transmitter, or relax the target."
            if job.site.transmitters
            else "raise --power, or relax the target."
        )
    elif count:
        summary += f" The choice is greedy; among the positions tried, no fewer than {placement.lower_bound} would do."
    terminal.finish(request.as_json, result, [summary, *coverage_lines(site, placement.after, result)])
    return 0 if placement.met else 1


def _site_with_units(job: Job, placement: Placement, out: Path) -> str:
    settings = job.settings.model_copy(deep=True)
    for entry, unit in zip([*settings.transmitters, *settings.repeaters], job.site.units, strict=True):
        entry.name = unit.name
    for new in placement.site.transmitters[len(settings.transmitters) :]:
        settings.transmitters.append(TransmitterEntry(name=new.name, x=new.x, y=new.y, level=new.level))
    for unit in placement.site.repeaters[len(settings.repeaters) :]:
        settings.repeaters.append(RepeaterEntry(name=unit.name, x=unit.x, y=unit.y, level=unit.level, donor=unit.donor))
    return site_text(settings, out)
