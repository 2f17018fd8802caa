"""The tables that an installer is handed with the maps: the parts list and the test sheet."""

from collections.abc import Sequence

from wallcast.export.map_set import MapSet
from wallcast.export.tables import csv_bytes

PART_COLUMNS = ("part", "description", "count", "length_m", "unit_price", "price")
TO_FILL_IN = ("measured_downlink_dbm", "measured_uplink_dbm", "measured_passed")


def handover_files(maps: MapSet, formats: Sequence[str]) -> dict[str, bytes]:
    """Return parts.csv for a new design, for distributed antennas or with the other tables, and any test_sheet.csv."""
    record, files = maps.record, {}
    if "placed" in record or record["network"] or "csv" in formats:
        rows = [[*(line.get(key) for key in PART_COLUMNS), record["currency"]] for line in record["parts"]]
        files["parts.csv"] = csv_bytes([*PART_COLUMNS, "currency"], rows)
    if points := record["test_sheet"]:
        rows = [
            [
                *(round(value, 1) if value and key.endswith("_dbm") else value for key, value in point.items()),
                "",
                "",
                "",
            ]
            for point in points
        ]
        files["test_sheet.csv"] = csv_bytes([*points[0], *TO_FILL_IN], rows)
    return files
