"""Give Wi-Fi radios their channels, for the most area at the wanted SINR. See docs/bands.md."""
