"""A writer of antenna pattern files."""

import numpy as np

# Lopsided both ways: ahead, right, behind, left; and ahead, below, behind, above.
HORIZONTAL_DB, VERTICAL_DB = [0, 6, 20, 14], [0, 3, 20, 11]


def msi(horizontal=HORIZONTAL_DB, vertical=VERTICAL_DB, gain="10 dBi"):
    text = f"NAME Lopsided\nFREQUENCY 1800\nGAIN {gain}\n"
    for name, corners_db in (("HORIZONTAL", horizontal), ("VERTICAL", vertical)):
        losses_db = np.interp(range(360), [0, 90, 180, 270], corners_db, period=360)
        text += f"{name} 360\n" + "".join(f"{angle} {db:.4f}\n" for angle, db in enumerate(losses_db))
    return text
