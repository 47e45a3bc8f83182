"""Makes automatic checks, and sees to it that no fault of the rig passes for a unit's failure."""

import asyncio
from collections.abc import Sequence

from msgspec.structs import replace

from drivers import InstrumentError
from rig.campaign.schema import Check
from rig.checks.judging import CheckError, Seen, error_result, judge
from rig.control.alarms import SUSPECTED_DIP
from rig.control.hardware import Hardware
from rig.control.recorder import Recorder
from rig.control.sampler import Sampler
from rig.ledger.accounts import UnitAccount
from rig.log.events import Result

_UNITS_AT_ONCE = 8
_RETRY_WAITS_S = (1.0, 3.0)
_NO_POWER = "the unit's power was off, out of band or unseen"


class Examiner:
    def __init__(self, recorder: Recorder, hardware: Hardware, sampler: Sampler) -> None:
        self._recorder, self._hardware, self._sampler = recorder, hardware, sampler
        self._room = asyncio.Semaphore(_UNITS_AT_ONCE)
        self._turn = asyncio.Lock()
        self._dip_suspected = False

    async def examine(
        self, units: Sequence[UnitAccount], checks: Sequence[Check], *, retry: bool
    ) -> list[Result]:
        """Return a result for each check of each unit. The units have booted."""
        power = self._hardware.power
        doubts = power.doubts

        async def one_unit(unit: UnitAccount) -> list[Result]:
            async with self._room:
                return [await self._result(check, unit, retry) for check in checks]

        # A round and the continuous checks take turns, since a port has room for one.
        async with self._turn, asyncio.TaskGroup() as group:
            tasks = [group.create_task(one_unit(unit)) for unit in units]
        results = [result for task in tasks for result in task.result()]
        if any(result.result != "error" for result in results) and power.doubts == doubts:
            self._recorder.clear_alarm(SUSPECTED_DIP)
        if all(result.result != "fail" for result in results):
            return results
        # A failure stands only if the power was right from before the boot until after the check.
        now = await self._sampler.fresh()
        steady = now.power.powered and power.doubts == doubts
        if steady and self._looks_like_a_dip(units, checks, results):
            self._dip_suspected, steady = True, False
            self._recorder.raise_alarm(SUSPECTED_DIP)
            power.doubt()
        return [
            result
            if result.result != "fail" or (steady and power.booted(result.unit, now.elapsed_ms))
            else replace(result, result="error", note=_NO_POWER)
            for result in results
        ]

    def _looks_like_a_dip(
        self, units: Sequence[UnitAccount], checks: Sequence[Check], results: Sequence[Result]
    ) -> bool:
        """A dip between two samples reboots every unit, and no reading shows it.

        So can a flaw that the units share, but that comes back: they get the doubt only once.
        """
        critical = {check.name for check in checks if check.severity == "critical"}
        failed = [result for result in results if result.result == "fail"]
        return (
            not self._dip_suspected
            and len({result.unit for result in failed}) == len(units) > 1
            and all(unit.state == "on-test" for unit in units)
            and not any(result.check in critical for result in failed)
        )

    async def _result(self, check: Check, unit: UnitAccount, retry: bool) -> Result:
        result = await self._try(check, unit)
        for wait_s in _RETRY_WAITS_S if retry else ():
            if result.result == "error":
                await asyncio.sleep(wait_s)
                result = await self._try(check, unit)
        if result.result != "fail" or check.measure is None:
            return result
        # One wild reading is the instrument's, so a measured failure has to show twice.
        again = await self._try(check, unit)
        return replace(again, note=again.note or f"the first reading was {result.value:g}")

    async def _try(self, check: Check, unit: UnitAccount) -> Result:
        try:
            return judge(check, unit.serial, await self._look(check, unit))
        except (CheckError, InstrumentError) as error:
            return error_result(check, unit.serial, error)

    async def _look(self, check: Check, unit: UnitAccount) -> Seen:
        if check.measure is None:
            return await self._recorder.world.examine(check, unit.serial, unit.position)
        if check.measure == "supply-current":
            output = self._hardware.wiring.outputs[unit.position]
            assert output is not None
            reading = await self._hardware.supplies[output.instrument].current_a(output.number)
        else:
            channel = self._recorder.ledger.campaign.units[unit.position].channels.get(check.name)
            reading = await self._hardware.meters[check.meter or ""].measure(check.measure, channel)
        if reading is None:
            raise CheckError("the instrument gave an overload or no reading")
        return reading
