"""Read GeoJSON files, alone or in a zip or folder."""
