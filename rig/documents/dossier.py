"""All that the parts of a test report draw on."""

from dataclasses import dataclass
from functools import cached_property

from rig.documents.chronicle import Chronicle
from rig.documents.details import Details
from rig.documents.draft import Field
from rig.documents.formats import Clock
from rig.documents.periods import Period, periods_of
from rig.evaluation.readout import Translate
from rig.ledger import Ledger
from rig.log.integrity import Verification
from rig.log.records import utc_datetime


@dataclass(frozen=True)
class Dossier:
    chronicle: Chronicle
    details: Details
    verification: Verification

    @property
    def ledger(self) -> Ledger:
        return self.chronicle.ledger

    @cached_property
    def clock(self) -> Clock:
        return Clock(self.details.report.zone(utc_datetime(self.ledger.began.utc_ms)))

    @cached_property
    def periods(self) -> dict[str, list[Period]]:
        return periods_of(self.chronicle)

    def product_line(self, _: Translate) -> list[Field]:
        product = self.details.product
        return [(_("Product name"), product.name), (_("Product model"), product.model)]
