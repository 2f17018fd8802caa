"""What a placement did to a site."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from wallcast.coverage.assessment import Assessment


class Proposal(NamedTuple):
    """How a design differs from the site that it started from."""

    added: str  # as in "2 repeaters"; empty if nothing was
    existing: frozenset[str]  # the names of the devices that were in use before
    retuned: int  # radios among those that were given a channel
    remarks: Sequence[str]  # on the search
    before: Mapping[str, Assessment]  # by the band's name

    def before_in(self, band_name: str) -> Assessment | None:
        """Return a band's coverage as it was, if it had any signal and something was added."""
        before = self.before.get(band_name)
        return before if before and before.network.signals and self.added else None
