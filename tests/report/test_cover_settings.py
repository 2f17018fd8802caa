"""The cover's settings are kept in the site file, and its logo is found from wherever that is saved."""

import datetime
import tomllib
from pathlib import Path

from PIL import Image

import wallcast


def test_the_cover_is_saved_with_the_path_of_its_logo_from_the_new_folder(run, plan):
    Image.new("RGB", (8, 8)).save("logo.png")
    site = wallcast.load_site(plan, client="Example Ltd", date=datetime.date(2026, 3, 3), logo=Path("logo.png"))
    stored = tomllib.loads(site.save("elsewhere/site.toml").read_text())
    assert stored["report"] == {"client": "Example Ltd", "date": "3 March 2026", "logo": "../logo.png"}


def test_a_site_file_may_give_a_toml_date(run, plan):
    Path("site.toml").write_text(f"version = 2\nplan = '{plan}'\n[report]\ndate = 2026-03-03\n")
    assert wallcast.load_site("site.toml").draft.site_file.report.date == "3 March 2026"
