"""The test from where the ledger says it stands to its end.

It keeps nothing that matters, so any interruption simply cancels it, and a new one takes over.
"""

import asyncio

from rig.control.cycling import Cycling
from rig.control.hardware import Hardware
from rig.control.recorder import Recorder
from rig.control.room import RoomRounds
from rig.control.rounds import Rounds
from rig.control.sampler import Sampler
from rig.control.watch import keep_watch


async def carry_on(
    recorder: Recorder, hardware: Hardware, sampler: Sampler, until_ms: int | None
) -> bool:
    """Return True at the end of the test, or False at the profile time to stop at."""
    ledger, rounds = recorder.ledger, Rounds(recorder, hardware, sampler)
    room = RoomRounds(recorder, hardware, sampler, rounds)
    cycling = Cycling(recorder, hardware, sampler, rounds, until_ms)
    async with asyncio.TaskGroup() as group:
        watch = group.create_task(keep_watch(recorder, hardware.power, sampler, rounds))
        if not ledger.at_line and not ledger.now.profile_ms and ledger.roster.in_state("starting"):
            await room.pre_test()
        elif not ledger.at_line:
            await cycling.recover(interrupted=True)
        while await cycling.run_to_line():
            await room.post_test()
            if ledger.verdict != "undecided":
                break
            await cycling.recover(interrupted=False)
        watch.cancel()
    return ledger.at_line
