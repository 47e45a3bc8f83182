"""`durarig probe`: what it finds, and that it changes nothing."""

import asyncio
import json
import re
import socket
from contextlib import AsyncExitStack
from dataclasses import replace
from pathlib import Path

import pytest

from drivers import MemoryLink, driver_info
from rig.campaign.loading import load_campaign
from rig.campaign.schema import Campaign
from rig.cli import main
from rig.log.lock import writing_lock
from rig.probe import probe
from simulators import Fault, Lab, serve_tcp
from tests.drivers.bench import WORD_CHAMBER, Bench, Row, Script, each_row, state_of, virtual


def campaign_for(row, relay=1):
    step = {"temperature": 40, "lasts": "1 h"}
    return Campaign.model_validate(
        {
            "name": "probe",
            "plan": {"use": "4:9"},
            "profile": {"steps": [step | ({"humidity": 90} if row.abilities.humidity else {})]},
            "limits": {"temperature": [-20, 60]},
            "instruments": {"it": {"driver": row.driver, "address": "here", **row.options}},
            "units": [{"serial": "U", "relay": f"it:{relay}"}],
        }
    )


async def probed(bench, row=None, **keywords):
    """Probe the bench's simulator, as the instrument of `row` if that is given."""
    before = state_of(bench.simulator)
    campaign = campaign_for(row or bench.row, **keywords)
    found = await probe(campaign, "it", bench.link(bench.simulator.connect))
    assert state_of(bench.simulator) == before
    assert not bench.simulator.sessions
    return found


@each_row()
async def test_a_sound_instrument_gets_no_write_whether_idle_or_at_work(row):
    bench = Bench(row)
    found = await probed(bench)
    assert found.identity and found.details and not found.problems
    assert bench.simulator.writes == 0
    await bench.start()
    await bench.switch(True)
    await bench.driver.close()
    assert not (await probed(bench)).problems


@pytest.mark.parametrize(
    ("row", "fault", "cause"),
    [
        (Row("espec"), "panel-lock", "locked at the panel"),
        (Row("espec"), "trip", "it reports alarm 7"),
        (Row("espec"), "dry-chamber", "no humidity reading"),
        (Row("espec", serial=True), "garbage", "wrong baud rate"),
        (Row("cts", serial=True), "silent", "baud rate, parity and cable"),
        (Row("watlow-f4t"), "fahrenheit", "Ethernet port works in °F"),
        (Row("watlow-f4t"), "swapped-words", 'set word_order = "high-first"'),
        (Row("watlow-f4", serial=True), "fahrenheit", "works in °F"),
        (Row("watlow-f4", serial=True), "overload", "sensor gives no reading"),
        (Row("samwon-temi", serial=True), "wrong-family", "wrong family"),
        (Row("modbus-relay", serial=True), "bad-checksum", "baud rate or parity"),
        (Row("rigol-dp800"), "trip", "channel 1 over-current"),
        (Row("keysight-34970"), "disconnect", "check the port number"),
    ],
    ids=str,
)
@virtual
async def test_names_the_likely_cause(row, fault, cause):
    bench = Bench(row)
    bench.inject(fault)
    (problem,) = (await probed(bench)).problems
    assert cause in problem


@pytest.mark.parametrize(
    ("present", "declared", "cause"),
    [
        (Row("watlow-f4", serial=True), Row("watlow-f4t"), "use watlow-f4"),
        (Row("watlow-f4t", serial=True), Row("watlow-f4"), "is no F4"),
        (Row("espec"), Row("weiss-simserv"), "the driver is the one for this controller"),
        (Row("rigol-dp800"), Row("itech-it7300"), "the address or the driver is wrong"),
        (
            Row("modbus-chamber", WORD_CHAMBER),
            Row(
                "modbus-chamber", WORD_CHAMBER | {"temperature": {"register": 0, "table": "input"}}
            ),
            "a wrong scale",
        ),
    ],
    ids=str,
)
@virtual
async def test_an_instrument_other_than_the_one_declared(present, declared, cause):
    (problem,) = (await probed(Bench(present), declared)).problems
    assert cause in problem


@virtual
async def test_a_board_with_too_few_relays():
    bench = Bench(Row("modbus-relay", {"relays": 16}))
    assert not (await probed(bench, Row("modbus-relay"), relay=16)).problems
    found = await probed(bench, Row("modbus-relay"), relay=17)
    assert found.details["relays"] == "16" and "relays up to 17" in found.problems[0]


@virtual
async def test_the_test_for_an_espec_lock_carries_no_value():
    bench = Bench(Row("espec"))
    await probed(bench)
    assert [request for request in bench.sent if b"?" not in request] == [b"TEMP,\r\n"]


@pytest.mark.parametrize(("hangs", "cause"), [(True, "did not finish"), (False, "KeyError")])
@virtual
async def test_a_faulty_driver_is_a_problem_like_any_other(monkeypatch, hangs, cause):
    class Faulty:
        async def connect(self):
            await link.open()
            await asyncio.sleep(1e6 * hangs)
            raise KeyError

        async def close(self):
            pass

    info = replace(driver_info("espec"), create=lambda *_: Faulty())
    monkeypatch.setattr("rig.probe.driver_info", lambda _: info)
    far = Script(bytes.upper)
    link = MemoryLink(far.connect, serial=False)
    (problem,) = (await probe(campaign_for(Row("espec")), "it", link)).problems
    assert cause in problem and not far.open


MANUAL = (Path(__file__).parents[2] / "docs" / "instruments.md").read_text(encoding="utf-8")
CHAMBER_EXAMPLE, SUPPLY_EXAMPLE = re.findall(r"```toml\n(.*?)```", MANUAL, re.DOTALL)


@pytest.mark.parametrize("text", [CHAMBER_EXAMPLE, SUPPLY_EXAMPLE], ids=["chamber", "supply"])
@virtual
async def test_the_manuals_described_instruments_work(tmp_path, text):
    (path := tmp_path / "campaign.toml").write_text(text, encoding="utf-8")
    section = list(load_campaign(path).instruments.values())[-1]
    bench = Bench(Row(section.driver, section.options))
    assert not (await probed(bench)).problems
    await bench.start()
    await bench.switch(True)
    await bench.check_reading()
    assert not bench.lab.is_safe()


def write_campaign(folder, chamber_port, supply_port):
    text = SUPPLY_EXAMPLE.replace('"espec"', '"watlow-f4t"\ntimeout = "30 s"')
    ports = iter((chamber_port, supply_port))
    text = re.sub(r"tcp://[0-9.:]+", lambda _: f"tcp://127.0.0.1:{next(ports)}", text)
    (path := folder / "campaign.toml").write_text(text, encoding="utf-8")
    return path


def run_probe(path, *options):
    with pytest.raises(SystemExit) as ended:
        main(["probe", str(path), *options])
    return ended.value.code


async def run_on_served_lab(folder, *options, faults=()):
    lab = Lab(asyncio.get_running_loop().time, faults=faults)
    simulators = [
        lab.add("chamber", "watlow-f4t"),
        lab.add(
            "psu",
            "scpi-supply",
            load_campaign(write_campaign(folder, 1, 2)).instruments["psu"].options,
        ),
    ]
    async with AsyncExitStack() as stack:
        servers = [await serve_tcp(simulator) for simulator in simulators]
        for server in servers:
            stack.push_async_callback(server.close)
        path = write_campaign(folder, *(server.port for server in servers))
        status = await asyncio.to_thread(run_probe, path, *options)
    assert [simulator.writes for simulator in simulators] == [0, 0]
    return status


async def test_the_command_prints_readings_and_traces_the_wire(tmp_path, capsys):
    assert await run_on_served_lab(tmp_path, "--trace") == 0
    out, trace = capsys.readouterr()
    assert re.search(r"identity +Watlow F4T.*\n +temperature +2[23](\.\d+)? °C", out)
    assert out.endswith("No problem found.\n")
    assert "chamber > 00 01 00 00 00 06 01 03 00 00 00 02" in trace
    assert "psu > '*IDN?\\n'" in trace and "psu < 'Simulated" in trace


async def test_one_problem_gives_status_1_and_the_rest_are_still_probed(tmp_path, capsys):
    faults = [Fault("chamber", "fahrenheit", 0)]
    assert await run_on_served_lab(tmp_path, "--json", "--trace", faults=faults) == 1
    result = json.loads(capsys.readouterr().out)
    chamber, supply = result["instruments"]
    assert result["ok"] is False and "°F" in chamber["problems"][0]
    assert supply.keys() == {"name", "driver", "address", "identity", "details", "problems"}
    assert supply["problems"] == [] and supply["details"]["selected output"] == "off"


def test_a_running_rig_and_a_bad_file_are_refused_before_any_connection(tmp_path, capsys):
    with (
        socket.create_server(("127.0.0.1", 0)) as chamber,
        socket.create_server(("127.0.0.1", 0)) as supply,
    ):
        path = write_campaign(tmp_path, chamber.getsockname()[1], supply.getsockname()[1])
        with writing_lock(tmp_path / "campaign.db", wait_s=0):
            assert run_probe(path) == 1
        assert "durarig status" in capsys.readouterr().err
        path.write_text(path.read_text("utf-8").replace("kind =", "knid ="), encoding="utf-8")
        assert run_probe(path) == 2
        chamber.setblocking(False)
        with pytest.raises(BlockingIOError):
            chamber.accept()
