"""Keep generated sheets on disk, and cut batches of training crops from them."""

import multiprocessing
from collections.abc import Sequence
from functools import partial
from pathlib import Path

import cv2
import numpy as np
from numpy.typing import NDArray
from rich.progress import track
from shapely.errors import GEOSException

from training.generator.sheets import draw_sheet
from training.generator.truth import FLOOR_BIT
from wallcast.building.vision.network import on_light_paper

SHEETS_IN_HAND = 700  # decoded at a time, to cut crops from: about 3 GB
SWAP_SHARE = 0.4  # of the batches bring a new sheet into the hand; decoding one takes longer than cutting a batch
ANYWHERE_SHARE = 0.16  # of the crops; the rest are centred on a building, where there is more to learn


def draw_sheets(folder: Path, seeds: Sequence[int]) -> list[Path]:
    """Draw the sheets that the folder lacks, and return the files of all of them."""
    folder.mkdir(parents=True, exist_ok=True)
    with multiprocessing.Pool(initializer=cv2.setNumThreads, initargs=(1,)) as pool:
        files = pool.imap(partial(_sheet_file, folder), seeds, chunksize=4)
        return [file for file in track(files, "Drawing sheets", len(seeds)) if file]


def _sheet_file(folder: Path, seed: int) -> Path | None:
    """Save a sheet with its truth below it. Return None for the rare plan whose shapes cannot be cut."""
    file = folder / f"{seed}.png"
    if not file.exists():
        try:
            sheet = draw_sheet(seed)
        except GEOSException:
            return None
        partial_file = file.with_suffix(".partial.png")
        cv2.imwrite(str(partial_file), np.concatenate([on_light_paper(sheet.picture), sheet.truth]))
        partial_file.replace(file)
    return file


class Crops:
    """An endless, seeded supply of crops. Each is turned, mirrored and recoloured at random."""

    def __init__(self, files: Sequence[Path], seed: int) -> None:
        self._files, self._rng, self._next = files, np.random.default_rng(seed), 0
        self._in_hand = [self._load() for _ in range(min(SHEETS_IN_HAND, len(files)))]

    def batch(self, count: int, size_px: int) -> tuple[NDArray[np.uint8], NDArray[np.uint8]]:
        """Return pictures and their truths, each as [crop, row, column, channel]."""
        if self._rng.random() < SWAP_SHARE:
            self._in_hand[self._rng.integers(len(self._in_hand))] = self._load()
        chosen = self._rng.choice(len(self._in_hand), count, replace=False)
        pictures, truths = zip(*(self._crop(self._in_hand[i], size_px) for i in chosen), strict=True)
        return np.stack(pictures), np.stack(truths)

    def _load(self) -> NDArray[np.uint8]:
        stacked = cv2.imread(str(self._files[self._next % len(self._files)]))
        self._next += 1
        return stacked.reshape(2, -1, *stacked.shape[1:])

    def _crop(self, sheet: NDArray[np.uint8], size_px: int) -> tuple[NDArray[np.uint8], NDArray[np.uint8]]:
        rng, shape = self._rng, np.array(sheet.shape[1:3])
        centres = rng.integers(0, shape, (1 if rng.random() < ANYWHERE_SHARE else 12, 2))
        centre = centres[(sheet[1, centres[:, 0], centres[:, 1], 2] & FLOOR_BIT).argmax()]
        top, left = (centre - size_px // 2).clip(0, shape - size_px)
        picture, truth = sheet[:, top : top + size_px, left : left + size_px]
        for change in (cv2.transpose, partial(cv2.flip, flipCode=0), partial(cv2.flip, flipCode=1)):
            if rng.random() < 0.5:
                picture, truth = change(picture), change(truth)
        if (draw := rng.random()) < 0.1:
            picture = cv2.cvtColor(cv2.cvtColor(picture, cv2.COLOR_RGB2GRAY), cv2.COLOR_GRAY2RGB)
        elif draw < 0.35:
            picture = picture[..., rng.permutation(3)]
        return picture, truth
