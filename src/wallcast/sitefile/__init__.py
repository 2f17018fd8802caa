"""The site file: a plan, how to read it, and the radios in it, as TOML. docs/formats.md lists its keys."""
