from pathlib import Path

import wallcast


def test_comments_stay_with_their_devices_when_a_site_is_saved(run, plan):
    devices = "".join(f'[[transmitters]]\nname = "{name}"\nx = 1 # by {name}\ny = 1\n' for name in "AB")
    Path("site.toml").write_text(f'# Ours\nversion = 1\nplan = "plan.geojson"\n{devices}')
    text = wallcast.load_site("site.toml").remove("A").with_settings(cell_m=0.5).save("site.toml").read_text()
    assert ("# Ours" in text, "# by A" in text, "# by B" in text) == (True, False, True)
    assert text.index("cell_m") < text.index("[[")
