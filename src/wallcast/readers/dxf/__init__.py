"""Read DXF drawings."""
