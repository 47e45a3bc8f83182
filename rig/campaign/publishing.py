"""Where a running test's news goes. No secret belongs here: the log keeps the whole file."""

from rig.campaign.fields import Section


class Mqtt(Section):
    pass


class Alerts(Section):
    pass
