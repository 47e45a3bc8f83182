import asyncio
import time

from rig.virtual_time import run_virtual


def test_timers_still_fire_after_ten_years():
    async def main():
        await asyncio.sleep(10 * 365 * 86400)
        for _ in range(100):
            await asyncio.sleep(0.1)
        return asyncio.get_running_loop().time()

    assert round(run_virtual(main()) - 10 * 365 * 86400, 3) == 10


def test_the_clock_stands_while_a_thread_works():
    async def main():
        async with asyncio.timeout(0.001):
            await asyncio.to_thread(time.sleep, 0.05)
        return asyncio.get_running_loop().time()

    assert run_virtual(main(), start_s=7) == 7
