"""The keys of a campaign file. Logs hold these too, so a key keeps its meaning and its default."""

from datetime import date
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, ConfigDict, Field

from analysis.counting import Counting, Severity
from rig.campaign.fields import (
    Celsius,
    DurationMs,
    Humidity,
    MomentMs,
    Name,
    Place,
    Positive,
    Probability,
    Section,
    TerminalText,
)
from rig.campaign.paperwork import Product, Report
from rig.campaign.publishing import Alerts, Mqtt

MOST_UNITS = 500
_MINUTE_MS, _HOUR_MS = 60_000, 3_600_000

# TOML has no null, so 0 stands for "no line at this count".
_RejectLine = Annotated[Positive | None, BeforeValidator(lambda line: line or None)]


class PlanSection(Section):
    use: Name
    counting: Counting = "mtbf"
    on_failure: Literal["withdraw", "repair"] = "withdraw"
    hours: Literal["test", "equivalent"] = "test"
    lot: Annotated[int, Field(ge=1)] | None = None
    theta0: DurationMs | None = None
    theta1: DurationMs | None = None
    alpha: Probability | None = None
    beta: Probability | None = None
    ratio: Annotated[float, Field(gt=1)] | None = None
    accept: tuple[Positive, ...] | None = None
    reject: tuple[_RejectLine, ...] | None = None
    reject_at: Annotated[int, Field(ge=1)] | None = None
    life: DurationMs | None = None
    shape: Annotated[float, Field(ge=0.1, le=50)] | None = None
    allowed: Annotated[int, Field(ge=0)] | None = None
    reliability: Probability | None = None
    confidence: Probability | None = None
    mtbf: DurationMs | None = None
    multiple: Positive | None = None
    k: Positive | None = None
    k0: Positive | None = None
    k1: Positive | None = None
    total: DurationMs | None = None
    failures: Annotated[int, Field(ge=1)] | None = None


class Acceleration(Section):
    model: Literal["arrhenius", "temperature-humidity", "inverse-power"]
    energy_ev: Positive | None = None
    exponent: Positive | None = None
    use_temperature: Celsius | None = None
    use_humidity: Humidity | None = None
    use_voltage: Positive | None = None


class StepSection(Section):
    temperature: Celsius
    lasts: DurationMs
    humidity: Humidity | None = None
    powered: bool = True
    in_chamber: bool = True
    once: bool = False
    check: bool = False
    ask: str | None = None
    within: DurationMs | None = None
    vibration: Positive | None = None


class ProfileSection(Section):
    use: str | None = None
    steps: tuple[StepSection, ...] = Field((), max_length=1000)
    ramp: Annotated[float, Field(gt=0, le=600)] = 1.0
    first_check: MomentMs | None = None
    checks_at: tuple[MomentMs, ...] = ()
    power_cycles: tuple[MomentMs, ...] = ()


class Voltage(Section):
    nominal: Positive
    low: Positive | None = None
    high: Positive | None = None
    frequency: Positive | None = None

    def volts(self, level: str) -> float:
        if level == "low":
            return self.low or round(0.9 * self.nominal, 6)
        if level == "high":
            return self.high or round(1.1 * self.nominal, 6)
        return self.nominal


class LimitsSection(Section):
    temperature: tuple[Celsius, Celsius] | None = None
    voltage: Positive | None = None
    current: Positive | None = None
    probe: TerminalText | None = None


class Tolerances(Section):
    temperature: Positive = 2.0
    humidity: Positive = 5.0
    voltage_percent: Positive = 2.0
    lag: DurationMs = 15 * _MINUTE_MS
    hold: DurationMs = 60 * _MINUTE_MS
    gap_periods: Annotated[float, Field(ge=2)] = 3.0
    unseen: DurationMs = 5 * _MINUTE_MS
    interruption: DurationMs = 24 * _HOUR_MS


class Logging(Section):
    every: DurationMs = 10_000


class Schedule(Section):
    checks_every: DurationMs = 4 * _HOUR_MS
    boot: MomentMs = _MINUTE_MS
    off_for: DurationMs = 10_000
    retry_after: DurationMs = 5 * _MINUTE_MS
    room_temperature: Celsius = 23.0
    after_interruption: Literal["continue", "restart-cycle"] = "continue"


class Calibration(Section):
    certificate: str = ""
    expires: date | None = None
    error: Positive | None = None


class InstrumentSection(Section):
    """Any other key is an option of the driver."""

    model_config = ConfigDict(extra="allow")

    driver: Name
    address: Place
    timeout: DurationMs | None = None
    calibration: Calibration | None = None

    @property
    def options(self) -> dict[str, Any]:
        return self.model_extra or {}


CheckKind = Literal["meter", "supply-current", "query", "program", "function", "ask"]


class Check(Section):
    name: Name
    meter: Name | None = None
    measure: Literal["dc-voltage", "ac-voltage", "temperature", "supply-current"] | None = None
    query: str | None = None
    line_ending: Literal["CRLF", "LF", "CR"] = "CRLF"
    silence: Literal["error", "fail"] = "error"
    program: tuple[str, ...] | None = Field(None, min_length=1)
    function: Place | None = None
    ask: str | None = None
    expect: str | None = None
    scale: float = 1.0
    min: float | None = None
    max: float | None = None
    severity: Severity = "major"
    continuous: bool = False
    timeout: DurationMs = 10_000

    @property
    def kinds(self) -> list[CheckKind]:
        """Return the kinds whose key is given: exactly one, in a sound file."""
        given: dict[CheckKind, object] = {
            "meter": self.meter,
            "supply-current": self.measure == "supply-current",
            "query": self.query,
            "program": self.program,
            "function": self.function,
            "ask": self.ask,
        }
        return [kind for kind, value in given.items() if value]

    @property
    def kind(self) -> CheckKind:
        return self.kinds[0]


class UnitSection(Section):
    serial: Name
    relay: TerminalText | None = None
    supply: TerminalText | None = None
    port: Place | None = None
    channels: dict[Name, Annotated[int, Field(ge=1, le=99_999)]] = {}  # noqa: RUF012


class Maintenance(Section):
    name: Name
    every: DurationMs


class SimulatedFailure(Section):
    unit: Name
    after: MomentMs
    check: Name | None = None
    recovers: bool = False


class SimulatedFault(Section):
    instrument: Name
    kind: Name
    at: MomentMs
    lasts: DurationMs | None = None


class SimulatedDrift(Section):
    unit: Name
    check: Name
    per_hour: float


class Simulation(Section):
    seed: int = 1
    mtbf: DurationMs | None = None
    repair_takes: MomentMs | None = None
    answer_takes: MomentMs | None = None
    run_programs: bool = False
    heating: Positive | None = None
    cooling: Positive | None = None
    failures: tuple[SimulatedFailure, ...] = ()
    faults: tuple[SimulatedFault, ...] = ()
    drifts: tuple[SimulatedDrift, ...] = ()


class Campaign(Section):
    """A campaign file. Durations are held in milliseconds."""

    name: Name
    product: Product = Field(default_factory=Product)
    report: Report = Field(default_factory=Report)
    plan: PlanSection
    acceleration: Acceleration | None = None
    profile: ProfileSection
    voltage: Voltage | None = None
    limits: LimitsSection = Field(default_factory=LimitsSection)
    tolerances: Tolerances = Field(default_factory=Tolerances)
    logging: Logging = Field(default_factory=Logging)
    schedule: Schedule = Field(default_factory=Schedule)
    instruments: dict[Name, InstrumentSection] = Field(default_factory=dict, max_length=100)
    checks: tuple[Check, ...] = Field((), max_length=100)
    units: tuple[UnitSection, ...] = Field(min_length=1, max_length=MOST_UNITS)
    maintenance: tuple[Maintenance, ...] = ()
    mqtt: Mqtt = Field(default_factory=Mqtt)
    alerts: Alerts = Field(default_factory=Alerts)
    simulation: Simulation = Field(default_factory=Simulation)

    @property
    def automatic_checks(self) -> list[Check]:
        return [check for check in self.checks if check.ask is None]

    @property
    def manual_checks(self) -> list[Check]:
        return [check for check in self.checks if check.ask is not None]

    def as_logged(self) -> dict[str, Any]:
        return self.model_dump(mode="json", exclude_none=True)
