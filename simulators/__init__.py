"""Instruments at byte level over a shared physical model, units that fail, faults to inject."""

from simulators.catalogue import fault_kinds, simulator_names
from simulators.faults import Fault
from simulators.instrument import Instrument
from simulators.lab import Lab
from simulators.model.air import ChamberSpec
from simulators.model.specs import ScriptedFailure, Signal, UnitSpec
from simulators.model.tally import Band
from simulators.serving import serve_pty, serve_tcp

__all__ = [
    "Band",
    "ChamberSpec",
    "Fault",
    "Instrument",
    "Lab",
    "ScriptedFailure",
    "Signal",
    "UnitSpec",
    "fault_kinds",
    "serve_pty",
    "serve_tcp",
    "simulator_names",
]
