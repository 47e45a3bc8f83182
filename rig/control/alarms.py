"""Every alarm that the controller raises. Scripts rely on the codes."""

from typing import NamedTuple

from rig.i18n import N_


class Alarm(NamedTuple):
    code: str
    text: str
    latched: bool = False  # the rig stays in the safe state until a person resumes it


TEMPERATURE_LIMIT = Alarm(
    "temperature-limit", N_("{subject} read {value:g} °C, past the limit of {limit:g} °C."), True
)
VOLTAGE_LIMIT = Alarm(
    "voltage-limit", N_("{subject} read {value:g} V, past the limit of {limit:g} V."), True
)
CURRENT_LIMIT = Alarm(
    "current-limit", N_("{subject} read {value:g} A, past the limit of {limit:g} A."), True
)
CHAMBER_ALARM = Alarm("chamber-alarm", N_("{subject} reports an alarm: {cause}."), True)
TRIP = Alarm("trip", N_("{subject} has tripped: {cause}."), True)
HELD_TOO_LONG = Alarm("held-too-long", N_("The conditions stayed out of band for {time}."), True)
LONG_INTERRUPTION = Alarm(
    "long-interruption", N_("The test has stood for {time}. Look at the rig, then resume."), True
)
UNCONFIRMED = Alarm("unconfirmed", N_("The checks could not be completed for {time}."), True)
LOG_UNWRITABLE = Alarm("log-unwritable", N_("The log could not be written: {cause}"), True)
CRASHED = Alarm("crashed", N_("The controller met an error and ended: {cause}"))
NOT_SAFE = Alarm(
    "not-safe", N_("The rig could not do this on its way out, so do it by hand: {steps}.")
)

# The rig waits in the safe state while one of these lasts.
UNSEEN = Alarm("unseen", N_("{subject} has not been seen for {time}, so the units are off."))
NO_UNITS = Alarm("no-units", N_("No unit is left on test. Return or replace one."))
UNITS_NEEDED = Alarm(
    "units-needed", N_("Running on cannot bring a verdict. Return, withdraw or replace a unit.")
)

# Each of these is an interruption, from which the rig recovers by itself.
POWER_LOST = Alarm("power-lost", N_("The units lost their power at {subject}."))
CHAMBER_STOPPED = Alarm("chamber-stopped", N_("{subject} stopped by itself."))
LONG_GAP = Alarm("gap", N_("The PC stood still for {time}."))

LOST = Alarm("instrument-lost", N_("{subject} does not respond as it should: {cause}"))
WRONG_INSTRUMENT = Alarm(
    "wrong-instrument",
    N_(
        "{subject} is now {found}, and was {known}. Nothing is sent to it. If it was swapped on "
        "purpose, resume with --new-instrument."
    ),
)
CHECK_ERROR = Alarm("check-error", N_("The check {subject} could not be made on {units}: {cause}"))
SUSPECTED_DIP = Alarm(
    "suspected-dip",
    N_("Every unit failed at once, as after a dip in the power. They will be checked again."),
)
AWAITS_REPAIR = Alarm(
    "awaits-repair", N_("Unit {subject} is off until it is repaired and returned.")
)
AWAITS_MAINTENANCE = Alarm(
    "awaits-maintenance", N_("Unit {subject} is off until it is maintained and returned.")
)
KEEPS_FAILING = Alarm(
    "keeps-failing", N_("Unit {subject} fails again after each restart, and earns no time.")
)
AWAITS_ANSWER = Alarm("awaits-answer", N_("The test cannot go on until the operator answers."))
STEP_LATE = Alarm("step-late", N_("The step was not confirmed within {time}."))
DISK_LOW = Alarm("disk-low", N_("The log's disk has only {megabytes:g} MB left."))
NO_PROBE = Alarm("no-probe", N_("The temperature probe on {subject} gives no reading."))
