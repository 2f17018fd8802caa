"""Read IFC building models."""
