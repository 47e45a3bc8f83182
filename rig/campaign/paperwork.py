"""What only the documents use. Whatever is left out shows as a blank to fill in."""

from rig.campaign.fields import Section


class Product(Section):
    name: str = ""
    model: str = ""
    maker: str = ""


class Report(Section):
    pass
