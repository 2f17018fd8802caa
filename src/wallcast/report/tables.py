"""The tables that the terminal and the report share, made from a result's plain data."""

from collections.abc import Sequence
from typing import Any

from wallcast.coverage.kinds import MAP_KINDS, POWER
from wallcast.plumbing.phrases import counted, percent_text, position_text, shortened
from wallcast.radio.channels import NARROW_MHZ

TextTable = tuple[Sequence[str], Sequence[Sequence[str]], str]  # the header, the rows, and < or > for each column

LONGEST_NAME = 40  # of a room, in a table
BUDGET_LINES = {
    "power_dbm": "Transmitter power (dBm)",
    "transmitter_cable_db": "- Cable loss (dB)",
    "transmitter_gain_dbi": "+ Antenna gain (dBi)",
    "eirp_dbm": "= EIRP (dBm)",
    "bandwidth_mhz": "Bandwidth (MHz)",
    "thermal_noise_dbm": "Thermal noise (dBm)",
    "noise_figure_db": "+ Noise figure (dB)",
    "noise_dbm": "= Noise power (dBm)",
    "required_snr_db": "+ Required SNR (dB)",
    "sensitivity_dbm": "= Sensitivity (dBm)",
    "receiver_gain_dbi": "Receiver antenna gain (dBi)",
    "receiver_cable_db": "Receiver cable loss (dB)",
    "fade_margin_db": "Fade margin (dB)",
    "max_path_loss_db": "Largest path loss (dB)",
    "dynamic_range_db": "Dynamic range (dB)",
}
DEVICE_COLUMNS = {
    "channel": "Channel",
    "power_dbm": "Power (dBm)",
    "donor": "Donor",
    "pickup": "Aim, tilt",
    "donor_dbm": "Hears (dBm)",
    "donor_rsrp_dbm": "As RSRP",
    "gain_db": "Gain (dB)",
    "limit": "Held by",
    "uplink_gain_db": "Uplink gain",
    "snr_db": "SNR (dB)",
    "added_m2": "Adds (m2)",
}


def level_table(record: dict[str, Any]) -> TextTable:
    """List each floor's area and covered share."""
    bands = record["bands"]
    rows = [
        (
            str(row["level"]),
            f"{row['area_m2']:,.0f}",
            *(percent_text(one["levels"][i]["covered_percent"]) for one in bands),
        )
        for i, row in enumerate(record["levels"])
    ]
    titles = [f"Covered at {band['band']}" for band in bands] if len(bands) > 1 else ["Covered"]
    return ("Level", "Area (m2)", *titles), rows, ">" * (2 + len(bands))


def target_table(record: dict[str, Any]) -> TextTable:
    """List the targets, unless there is only the building's own, which the verdict gives."""
    rows = [
        (
            f"{row['name']}, {row['band']}" if row["band"] else row["name"],
            f"{row['wanted_percent']:g}%",
            percent_text(row["covered_percent"]),
            "met" if row["met"] else "missed",
        )
        for row in record["targets"]
    ]
    return ("Target", "Wanted", "Covered", ""), rows if len(rows) > 1 else [], "<>><"


def room_table(record: dict[str, Any], most: int | None = None) -> TextTable:
    """List every room or, given ``most``, those few that fall short of the building's share by the most area."""
    rooms, title = [room for room in record["rooms"] if not room["ignored"]], "Room"
    if most is None:
        rooms.sort(key=lambda room: (room["level"], not room["name"], room["name"]))
    else:
        short = [room for room in rooms if room["covered_percent"] < record["targets"][0]["wanted_percent"]]
        rooms = sorted(short, key=lambda room: room["area_m2"] * (room["covered_percent"] - 100))[:most]
        title = (
            f"Rooms that fall short ({len(rooms)} of {len(short)})" if len(short) > most else "Rooms that fall short"
        )
    title += f" at {record['band']}" * (len(record["bands"]) > 1)
    rows = [
        (
            shortened(room["name"], LONGEST_NAME) or f"At {_position(room)}",
            room["kind"],
            str(room["level"]),
            f"{room['area_m2']:,.1f}",
            percent_text(room["covered_percent"]),
        )
        for room in rooms
    ]
    return (title, "Kind", "Level", "Area (m2)", "Covered"), rows, "<<>>>"


def hole_table(record: dict[str, Any]) -> TextTable:
    """List the largest areas that a placement left uncovered."""
    rows = [
        (_position(hole), str(hole["level"]), f"{hole['area_m2']:,.1f}", _missed_text(hole) + hole["remedy"])
        for hole in record.get("holes", [])
    ]
    return ("Largest holes", "Level", "Area (m2)", "Cause"), rows, "<>><"


def _missed_text(hole: dict[str, Any]) -> str:
    """Name the band and the kind of map that a hole is in, unless there is just one band and it is in the power."""
    where = ", ".join(filter(None, [hole["band"], MAP_KINDS[hole["kind"]].title * (hole["kind"] != POWER)]))
    return where and f"{where}: "


def budget_table(title: str, down: dict[str, float], up: dict[str, float]) -> TextTable:
    """List the lines of a link budget in both directions."""
    rows = [
        (label, *(f"{way[key]:g}" if key == "bandwidth_mhz" else f"{way[key]:.1f}" for way in (down, up)))
        for key, label in BUDGET_LINES.items()
    ]
    return (title, "Downlink", "Uplink"), rows, "<>>"


def figure_tables(record: dict[str, Any]) -> tuple[TextTable, TextTable]:
    """List the spread of each kind of map, and the share that each device serves."""
    spreads, shares = [], []
    for band, kind in [(one, kind) for one in record["bands"] for kind in one["figures"]]:
        places = [(str(row["level"]), row["figures"][kind]) for row in band["levels"]]
        places += [("All", band["figures"][kind])] * (len(places) > 1)
        caption = MAP_KINDS[kind].caption + f", {band['band']}" * (len(record["bands"]) > 1)
        for level, own in places:
            if MAP_KINDS[kind].names_radiators:
                shares += [(name, level, f"{share:.1f}%") for name, share in own["served_percent"].items() if share]
                continue
            spread = ("none" if own[name] is None else f"{own[name]:.1f}" for name in ("p5", "median", "p95", "mean"))
            met = f"{percent_text(own['met_percent'])} at {own['threshold']:.4g} or more" if "threshold" in own else ""
            spreads.append((caption, level, *spread, met))
    spread_table = ("Map", "Level", "5%", "Median", "95%", "Mean", ""), spreads, "<>>>>><"
    return spread_table, (("Best server", "Level", "Area"), shares, "<>>")


def device_table(record: dict[str, Any]) -> TextTable:
    """List each device that radiates with its place, and with those figures that any of them has."""
    return _device_rows("Device", record["units"], DEVICE_COLUMNS)


def amplifier_table(record: dict[str, Any]) -> TextTable:
    """List the amplifiers of the distributed antennas."""
    return _device_rows("Amplifier", record["amplifiers"], DEVICE_COLUMNS | {"isolation_db": "Isolation (dB)"})


def _device_rows(title: str, devices: list[dict[str, Any]], columns: dict[str, str]) -> TextTable:
    def text(device: dict[str, Any], key: str) -> str:
        value = device.get(key)
        if value is None:
            return "off" if key == "power_dbm" else ""
        if key == "pickup":
            return "" if value["azimuth_deg"] is None else f"{value['azimuth_deg']:.0f}, {round(value['tilt_deg']):d}"
        if key == "channel":
            return f"{value}" + f" at {device['width_mhz']:g} MHz" * (device["width_mhz"] != NARROW_MHZ)
        return value if isinstance(value, str) else f"{value:,.1f}"

    keys = [key for key in columns if any(text(device, key) for device in devices)]
    rows = [(one["name"], _position(one), str(one["level"]), *(text(one, key) for key in keys)) for one in devices]
    header = title, "Position", "Level", *(columns[key] for key in keys)
    return header, rows, "<<>" + "".join("<" if key in ("donor", "limit") else ">" for key in keys)


def _position(row: dict[str, Any]) -> str:
    return position_text(row["x"], row["y"])


def _price_text(price: float | None) -> str:
    return "" if price is None else f"{price:,.2f}"


def parts_table(record: dict[str, Any]) -> TextTable:
    """List what must be bought and, if the catalogue has prices, what it costs."""
    lines = record["parts"]
    rows = [
        [
            *(line["part"], line["description"]),
            f"{line['length_m']:,.1f} m in {counted(line['count'], 'run')}"
            if "length_m" in line
            else str(line["count"]),
            *(_price_text(line[key]) for key in ("unit_price", "price")),
        ]
        for line in lines
    ]
    if not (prices := [line["price"] for line in lines if line["price"] is not None]):
        return ("Part", "Description", "Amount"), [row[:3] for row in rows], "<<>"
    total = (
        "Total",
        "" if len(prices) == len(lines) else "Without the parts that have no price",
        "",
        "",
        f"{sum(prices):,.2f}",
    )
    currency = f" ({record['currency']})" if record["currency"] else ""
    return ("Part", "Description", "Amount", f"Each{currency}", f"Price{currency}"), [*rows, total], "<<>>>"


def amplifier_lines(record: dict[str, Any]) -> list[str]:
    """Say how near the amplifiers are to oscillating, and by how much they raise the noise at the base stations."""
    lines = []
    for loop in record["loops"][:1]:
        outcome = f"gains {loop['gain_db']:.1f}" if loop["gain_db"] > 0 else f"loses {-loop['gain_db']:.1f}"
        margin_db = record["settings"]["repeater_limits"]["isolation_margin_db"]
        lines.append(f"The worst loop, through {', '.join(loop['names'])}, {outcome} dB. It must lose {margin_db:g}.")
    if rises := ", ".join(f"{rise_db:.2f} dB at {name}" for name, rise_db in record["noise_rise_db"].items()):
        lines.append(f"The amplifiers raise the uplink noise by {rises}.")
    return lines
