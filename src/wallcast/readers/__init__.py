"""Read a plan file into a Drawing. Each format has a subfolder, and a row in the table in ``formats``."""
