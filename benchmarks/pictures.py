"""Walls from a picture, as a whole command: python benchmarks/pictures.py

Exit status 1 if a target is missed.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from measure import missed, row
from PIL import Image, ImageDraw

ROOM_M, CORRIDOR_M, DOOR_M, MARGIN_M = 5, 2, 0.9, 3


def office(size_px: tuple[int, int], pixel_m: float) -> Image.Image:
    """Rows of furnished rooms on corridors, right across the sheet."""
    pen = ImageDraw.Draw(image := Image.new("RGB", size_px, "white"))
    width_m, height_m = np.multiply(size_px, pixel_m) - 2 * MARGIN_M
    columns, bands = int(width_m / ROOM_M), int(height_m / (ROOM_M + CORRIDOR_M))

    def box(x: float, y: float, width: float, height: float) -> list[float]:
        return [(value + MARGIN_M) / pixel_m for value in (x, y, x + width, y + height)]

    for column, band in np.ndindex(columns, bands):
        x, y = column * ROOM_M, band * (ROOM_M + CORRIDOR_M)
        pen.rectangle(box(x - 0.05, y - 0.05, ROOM_M + 0.1, ROOM_M + 0.1), None, "black", max(1, round(0.1 / pixel_m)))
        pen.rectangle(box(x + 1, y + ROOM_M - 0.1, DOOR_M, 0.2), "white")
        pen.arc(box(x + 1 - DOOR_M, y + ROOM_M - DOOR_M, 2 * DOOR_M, 2 * DOOR_M), 270, 360, "black")
        pen.line(box(x + 1, y + ROOM_M - DOOR_M, 0, DOOR_M), "black")
        pen.rectangle(box(x + 2, y + 0.4, 1.6, 0.8), None, "black")
        pen.text(box(x + 1.5, y + 2.3, 0, 0)[:2], f"Room {band}.{column}", "black", font_size=0.4 / pixel_m)
    shell = box(-0.15, -0.15, columns * ROOM_M + 0.3, bands * (ROOM_M + CORRIDOR_M) + 0.3)
    pen.rectangle(shell, None, "black", round(0.3 / pixel_m))
    return image


def command(folder: Path, size_px: tuple[int, int], pixel_m: float) -> tuple[float, float]:
    """Return the seconds and the peak gigabytes that `wallcast walls` takes."""
    office(size_px, pixel_m).save(folder / "plan.png")
    words = [sys.executable, "-m", "wallcast", "walls", "plan.png", "--units", str(pixel_m)]
    start = time.perf_counter()
    child = subprocess.Popen(words, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    if status:
        raise SystemExit(f"wallcast walls failed on {size_px} pixels of {pixel_m} m")
    return time.perf_counter() - start, usage.ru_maxrss / (1e9 if sys.platform == "darwin" else 1e6)


def main() -> None:
    """Time pictures of three finenesses, and one of four times the area."""
    with tempfile.TemporaryDirectory() as name:
        command(Path(name), (800, 600), 0.04)  # to warm the caches
        took_s = {}
        for pixel_m in (0.02, 0.04, 0.08):
            took_s[pixel_m], peak_gb = command(Path(name), (4000, 3000), pixel_m)
            what, figure = f"4,000 by 3,000 pixels of {pixel_m} m", f"{took_s[pixel_m]:.1f} s, {peak_gb:.2f} GB"
            row(what, figure, "10 s, 1.5 GB", took_s[pixel_m] <= 10 and peak_gb <= 1.5)
        large_s, peak_gb = command(Path(name), (8000, 6000), 0.04)
        times = large_s / took_s[0.04]
        row("Four times the area, at 0.04 m", f"{times:.1f}x, {peak_gb:.2f} GB", "4.4x", times <= 4.4)
    sys.exit(bool(missed))


if __name__ == "__main__":
    main()
