"""The rules that keep a reply with its own request, on a memory link in virtual time."""

import asyncio

import pytest

from drivers import LinkError, MemoryLink, ProtocolError, line_frame
from drivers.links.link import MAX_REPLY_BYTES
from tests.drivers.bench import Script, now_s, virtual

LINE = line_frame(b"\n")


async def opened(answer, serial=False, **keywords):
    far = Script(answer)
    link = MemoryLink(far.connect, serial)
    await link.open(**keywords)
    return link, far


def later(delay_s, callback, *arguments):
    asyncio.get_running_loop().call_later(delay_s, callback, *arguments)


@virtual
async def test_a_reply_at_hand_needs_no_turn_of_the_loop():
    link, _ = await opened(bytes.upper, gap_s=0.2)
    for _ in range(2):
        with pytest.raises(StopIteration, match="A"):
            link.query(b"a\n", LINE).send(None)
        await asyncio.sleep(0.21)


@virtual
async def test_requests_keep_their_distance():
    link, _ = await opened(bytes.upper, gap_s=0.2)
    await link.query(b"a\n", LINE, gap_s=0.5)
    await link.send(b"")
    assert now_s() == pytest.approx(0.5)
    await link.query(b"b\n", LINE)
    assert now_s() == pytest.approx(0.7)


@virtual
async def test_the_users_timeout_wins_and_a_timeout_closes_the_link():
    far = Script(lambda _: b"")
    link = MemoryLink(far.connect, serial=True, timeout_s=7)
    await link.open(timeout_s=2)
    with pytest.raises(LinkError, match=r"no reply in 7 s.*baud rate"):
        await link.query(b"a\n", LINE)
    assert now_s() == pytest.approx(7) and not far.open
    with pytest.raises(LinkError, match="not connected"):
        await link.query(b"b\n", LINE)


@virtual
async def test_a_trickle_does_not_stretch_the_deadline():
    link, far = await opened(lambda _: b"")
    for second in range(100):
        later(second + 0.5, far.send, b"x")
    with pytest.raises(ProtocolError, match="only 'xxx'"):
        await link.query(b"a\n", LINE)
    assert now_s() == pytest.approx(3)


@pytest.mark.parametrize("flood", [b"x" * 10**6, b"x" * MAX_REPLY_BYTES + b"\n"], ids=len)
@virtual
async def test_an_oversized_reply_is_refused_at_once(flood):
    link, _ = await opened(lambda _: flood)
    with pytest.raises(ProtocolError, match="over 4096 bytes"):
        await link.query(b"a\n", LINE)
    assert now_s() == 0


@virtual
async def test_unasked_bytes_are_dropped_with_their_tail():
    link, far = await opened(lambda request: later(0.1, far.send, request))
    far.send(b"12")
    later(0.05, far.send, b"3.4\n")
    assert await link.query(b"a\n", LINE) == b"a\n"


@virtual
async def test_an_instrument_that_never_stops_talking_is_an_error():
    link, far = await opened(bytes.upper)
    far.send(b"1\n")
    for tick in range(1000):
        later(tick / 10, far.send, b"1\n")
    with pytest.raises(ProtocolError, match="keeps sending"):
        await link.query(b"a\n", LINE)
    assert now_s() < 4 and not far.requests


@virtual
async def test_of_two_replies_neither_is_believed():
    link, _ = await opened(lambda _: b"1\n2\n")
    with pytest.raises(ProtocolError, match="more than one reply"):
        await link.query(b"a\n", LINE)


@pytest.mark.parametrize("cancellations", [1, 3])
@virtual
async def test_the_reply_to_a_cancelled_request_is_dropped(cancellations):
    link, far = await opened(lambda request: later(2, far.send, request))
    for _ in range(cancellations):
        with pytest.raises(TimeoutError):
            await asyncio.wait_for(link.query(b"first\n", LINE), 0.5)
    assert await link.query(b"second\n", LINE) == b"second\n"
    assert far.requests == [b"first\n", b"second\n"]


@pytest.mark.parametrize("hangs_up", [True, False])
@virtual
async def test_a_hang_up_or_close_ends_the_wait_at_once(hangs_up):
    link, far = await opened(lambda _: b"")
    waiting = asyncio.create_task(link.query(b"a\n", LINE))
    await asyncio.sleep(0.1)
    if hangs_up:
        far.hang_up()
    else:
        await link.close()
    with pytest.raises(LinkError):
        await waiting
    assert now_s() == pytest.approx(0.1)


@pytest.mark.parametrize("always_late", [False, True])
@virtual
async def test_on_a_serial_line_no_late_reply_lands_on_another_query(always_late):
    """The line outlives the connection, and the instrument answers in order."""

    async def run(delay_s, back_off_s):
        busy_until_s = 0.0

        def answer(request):
            nonlocal busy_until_s
            late = always_late or len(far.requests) == 1
            busy_until_s = max(now_s() + (delay_s if late else 0), busy_until_s) + 0.02
            later(busy_until_s - now_s(), lambda: far.open and far.send(request))

        link, far = await opened(answer, serial=True)
        for _ in range(12):
            try:
                for request in (b"identity\n", b"volts\n", b"amps\n"):
                    assert await link.query(request, LINE) == request
                return True
            except (LinkError, ProtocolError):
                await asyncio.sleep(back_off_s)
                await link.open()
        return False

    for tenths in range(31, 200, 7):
        for back_off_s in (0, 0.2, 1, 2.5):
            assert await run(tenths / 10, back_off_s) != always_late
