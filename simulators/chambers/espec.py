"""The ESPEC ASCII protocol."""

import re
from collections.abc import Callable
from functools import lru_cache
from typing import Any, ClassVar

from simulators.chambers.chamber import HIGHEST_C, LOWEST_C, Chamber
from simulators.faults import Fault

_NUMBER = r"[+-]?[0-9]{1,4}(?:\.[0-9]{1,6})?"
_SETTINGS = re.compile(rf"(?:S({_NUMBER}|OFF))?(?:H({_NUMBER}))?(?:L({_NUMBER}))?")
_PROGRAM = re.compile(
    rf"TEMP(?P<start>{_NUMBER})TIME(?P<hours>[0-9]{{1,4}}):(?P<minutes>[0-5][0-9])"
    rf"(?:GOTEMP(?P<end>{_NUMBER}))?(?:HUMI(?P<pct>{_NUMBER}))?(?:GOHUMI(?P<end_pct>{_NUMBER}))?"
)
_NARROW_C = {"lowest_c": 15.0, "highest_c": 30.0}
_NO_RAMP = {"rising_c_per_min": 0.0, "falling_c_per_min": 0.0}
_BAD_PARAMETER = "PARA ERR"
_OUT_OF_RANGE = "DATA OUT OF RANGE"


class _RefusalError(Exception):
    """Its argument follows `NA:`."""


@lru_cache(maxsize=1024)
def _parse(frame: bytes) -> tuple[int | None, str, str]:
    """Return the address, the command and its parameters, with no spaces and in upper case."""
    text = "".join(frame.decode("latin-1").split()).upper()
    address = re.match(r"([0-9]{1,2}),", text)
    command, _, parameters = text[address.end() if address else 0 :].partition(",")
    return int(address[1]) if address else None, command, parameters


class Espec(Chamber):
    fault_kinds = Chamber.fault_kinds | {"impostor", "panel-lock", "narrow-limits", "dry-chamber"}

    def factory_settings(self) -> dict[str, Any]:
        own = {"mode": "STANDBY", "lowest_pct": 0.0, "highest_pct": 100.0}
        return super().factory_settings() | own

    def begin_fault(self, fault: Fault) -> None:
        super().begin_fault(fault)
        if fault.kind == "narrow-limits":
            self.settings |= _NARROW_C

    def end_fault(self, fault: Fault) -> None:
        if fault.kind == "narrow-limits" and _NARROW_C.items() <= self.settings.items():
            self.settings |= {"lowest_c": LOWEST_C, "highest_c": HIGHEST_C}

    def answer(self, frame: bytes) -> bytes:
        address, command, parameters = _parse(frame)
        try:
            if address is not None and address != self.options.get("bus_address", 1):
                if self.serial:
                    return b""  # it is for another chamber on the line
                raise _RefusalError("ADDR ERR")
            if command in self._QUERIES:
                return f"{self._QUERIES[command](self, parameters)}\r\n".encode("ascii")
            if command not in self._WRITES:
                raise _RefusalError("CMD ERR")
            if "panel-lock" in self.faults:
                raise _RefusalError("PROTECT ON")
            self.store(self._WRITES[command](self, parameters))
        except _RefusalError as refusal:
            return f"NA:{refusal}\r\n".encode("ascii")
        return b"OK:" + frame.rstrip(b"\r\n") + b"\r\n"

    def _need_humidity(self) -> None:
        if "dry-chamber" in self.faults:
            raise _RefusalError("INVALID REQ")

    def _type(self, parameters: str) -> str:
        wet_sensor = "" if "dry-chamber" in self.faults else "T,"
        controller = "P-310" if "impostor" in self.faults else "S2"
        return f"T,{wet_sensor}{controller},{HIGHEST_C:.1f}"

    def _firmware(self, parameters: str) -> str:
        return f"P3SIM {'2.00' if 'impostor' in self.faults else '1.00'}"

    def _summary(self, parameters: str) -> str:
        humidity = "" if "dry-chamber" in self.faults else f"{self.measured_pct():.0f}"
        alarms = "1" if self.in_alarm else "0"
        return f"{self.measured_c():.1f},{humidity},{self.shown('mode')},{alarms}"

    def _temperature(self, parameters: str) -> str:
        limits = f"{self.shown('highest_c'):.1f},{self.shown('lowest_c'):.1f}"
        return f"{self.measured_c():.1f},{self.shown('setpoint_c'):.1f},{limits}"

    def _humidity(self, parameters: str) -> str:
        self._need_humidity()
        setpoint = f"{self.shown('setpoint_pct'):.0f}" if self.shown("humidity_on") else "OFF"
        limits = f"{self.shown('highest_pct'):.0f},{self.shown('lowest_pct'):.0f}"
        return f"{self.measured_pct():.0f},{setpoint},{limits}"

    def _mode(self, parameters: str) -> str:
        if parameters not in ("", "DETAIL"):
            raise _RefusalError(_BAD_PARAMETER)
        mode: str = self.shown("mode")
        return "RMT RUN" if parameters and mode == "RUN" else mode

    def _alarms(self, parameters: str) -> str:
        return "1,7" if self.in_alarm else "0"

    def _loop(self, parameters: str, unit: str, lowest: float, highest: float) -> dict[str, Any]:
        """Check each new value against the others, as they would be after the write."""
        match = _SETTINGS.fullmatch(parameters)
        if not match or not parameters:
            raise _RefusalError(_BAD_PARAMETER)
        keys = (f"setpoint_{unit}", f"highest_{unit}", f"lowest_{unit}")
        changes = {
            key: round(float(text), 1)
            for key, text in zip(keys, match.groups(), strict=True)
            if text not in (None, "OFF")
        }
        setpoint, high, low = [changes.get(key, self.settings[key]) for key in keys]
        allowed = (low <= setpoint <= high, setpoint <= high <= highest, lowest <= low <= setpoint)
        for key, is_allowed in zip(keys, allowed, strict=True):
            if key in changes and not is_allowed:
                raise _RefusalError(_OUT_OF_RANGE)
        return changes

    def _set_temperature(self, parameters: str) -> dict[str, Any]:
        if "OFF" in parameters:
            raise _RefusalError(_BAD_PARAMETER)
        return self._loop(parameters, "c", LOWEST_C, HIGHEST_C)

    def _set_humidity(self, parameters: str) -> dict[str, Any]:
        self._need_humidity()
        changes = self._loop(parameters, "pct", 0.0, 100.0)
        if parameters.startswith("S"):
            changes["humidity_on"] = "setpoint_pct" in changes
        return changes

    def _enter(self, parameters: str, modes: dict[str, str]) -> dict[str, Any]:
        if parameters not in modes:
            raise _RefusalError(_BAD_PARAMETER)
        mode = modes[parameters]
        return {"mode": mode, "running": mode in ("CONSTANT", "RUN"), **_NO_RAMP}

    def _set_mode(self, parameters: str) -> dict[str, Any]:
        return self._enter(parameters, {mode: mode for mode in ("CONSTANT", "STANDBY", "OFF")})

    def _set_power(self, parameters: str) -> dict[str, Any]:
        return self._enter(parameters, {"ON": "CONSTANT", "OFF": "OFF"})

    def _end_program(self, parameters: str) -> dict[str, Any]:
        modes = {"STANDBY": "STANDBY", "CONST": "CONSTANT", "OFF": "OFF", "HOLD": "RUN"}
        return self._enter(parameters, {f"END,{word}": mode for word, mode in modes.items()})

    def _run_program(self, parameters: str) -> dict[str, Any]:
        """The air moves from where it is to the step's end values, at the step's slope."""
        match = _PROGRAM.fullmatch(parameters)
        if not match:
            raise _RefusalError(_BAD_PARAMETER)
        start_c, end_c = float(match["start"]), float(match["end"] or match["start"])
        minutes = int(match["hours"]) * 60 + int(match["minutes"])
        percent = match["end_pct"] or match["pct"]
        changes = self._set_humidity(f"S{percent}") if percent else {}
        if not (minutes and self.allows_c(start_c) and self.allows_c(end_c)):
            raise _RefusalError(_OUT_OF_RANGE)
        ramp = dict.fromkeys(_NO_RAMP, abs(end_c - start_c) / minutes)
        return {"mode": "RUN", "running": True, "setpoint_c": end_c, **ramp, **changes}

    _QUERIES: ClassVar[dict[str, Callable[["Espec", str], str]]] = {
        "MON?": _summary,
        "TYPE?": _type,
        "ROM?": _firmware,
        "TEMP?": _temperature,
        "HUMI?": _humidity,
        "MODE?": _mode,
        "ALARM?": _alarms,
    }
    _WRITES: ClassVar[dict[str, Callable[["Espec", str], dict[str, Any]]]] = {
        "TEMP": _set_temperature,
        "HUMI": _set_humidity,
        "MODE": _set_mode,
        "POWER": _set_power,
        "RUNPRGM": _run_program,
        "PRGM": _end_program,
    }
