"""What only the documents use. Whatever is left out shows as a blank to fill in."""

from datetime import UTC, datetime, timedelta, timezone
from typing import Annotated

from pydantic import Field

from rig.campaign.fields import Section


class Product(Section):
    name: str = ""
    model: str = ""
    maker: str = ""
    software: str = ""
    description: str = ""


class Report(Section):
    number: str = ""
    laboratory: str = ""
    place: str = ""
    people: str = ""
    purpose: str = ""
    recommendations: str = ""
    remarks: str = ""
    utc_offset: Annotated[float, Field(ge=-12, le=14)] | None = None

    def zone(self, at: datetime) -> timezone:
        """Return one offset for a whole test, so that summer time never bends a duration."""
        if self.utc_offset is None:
            return timezone(at.astimezone().utcoffset() or UTC.utcoffset(None))
        return timezone(timedelta(minutes=round(60 * self.utc_offset)))
