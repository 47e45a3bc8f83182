"""The pages in Chromium."""

import re
from contextlib import ExitStack

import pytest
from playwright.sync_api import expect

from rig.live import pulse
from rig.live.monitor.app import monitoring
from rig.live.vantage import Outside, Replay
from rig.live.watching import watching
from rig.log import events as ev
from rig.log.records import MS_PER_H
from tests.rig.live.peers import CHROMIUM, TOKEN, chromium, free_port
from tests.rig.live.scripted import alarm, until

pytestmark = pytest.mark.skipif(
    CHROMIUM is None, reason="needs Chromium: apt install chromium, or put chromium on PATH"
)
expect.set_options(timeout=60_000)

MARKUP = '<b>&amp;</b><img src=x onerror="document.title=1">%{x}'
MANUAL_CHECK = '[[checks]]\nname = "Display"\nask = "Is it legible?"\n'
ARRHENIUS = '[acceleration]\nmodel = "arrhenius"\nenergy_ev = 0.7\nuse_temperature = 15\n'


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture
def visit(browser, stack):
    """Open a page, which may raise no error and ask nothing of any other server."""
    context = browser.new_context(locale="en-GB", timezone_id="Asia/Shanghai")
    context.set_default_timeout(60_000)
    problems = []

    def open_page(origin, rest="/", width=1280, charts=True):
        page = context.new_page()
        page.set_viewport_size({"width": width, "height": 800})
        page.on("pageerror", lambda error: problems.append(error.stack))
        page.on("request", lambda r: r.url.startswith(str(origin)) or problems.append(r.url))
        page.on(
            "console", lambda line: "Security Policy" in line.text and problems.append(line.text)
        )
        if not charts:  # they take most of a page's time
            page.route("**/plotly.js", lambda route: route.abort())
        page.goto(f"{origin}{rest}")
        return page

    yield open_page
    context.close()
    assert problems == []


def click(page, label):
    page.get_by_role("button", name=label, exact=True).first.click()


def submit(page, **fields):
    for name, value in fields.items():
        field = page.locator(f"dialog [name={name}]")
        field.select_option(value) if field.evaluate("f => f.tagName") == "SELECT" else field.fill(
            value
        )
    page.click("dialog button.main")


def trace(page, chart, name):
    found = "(node, name) => node.data?.find((trace) => trace.name === name)"
    return page.locator(f"{chart} .chart").evaluate(found, name) or {}


def test_a_live_page_follows_samples_a_failure_an_alarm_and_the_end(new_rig, stack, visit):
    rig, port = new_rig(serials=["A01", MARKUP, "A03", "A04"], name=MARKUP), free_port()
    running = stack.enter_context(ExitStack())
    running.enter_context(watching(rig.log, rig.campaign, serve=str(port), mqtt=None))
    rig.run(29)
    page = visit(f"http://127.0.0.1:{port}")
    expect(page.locator("#health")).to_contain_text("Running normally")
    expect(page.locator("#verdict")).to_contain_text("116.0")
    rig.sample(temperature=37.4, after_ms=MS_PER_H)
    expect(page.locator("#readings")).to_contain_text("37.4 °C")
    until(lambda: 37.4 in trace(page, "#conditions", "Measured").get("y", ()))

    rig.run(3, failing=[MARKUP])
    expect(page.locator("#failures tbody")).to_contain_text(MARKUP)
    expect(page.locator("#verdict")).to_contain_text("620.0 h")
    until(lambda: trace(page, "#decision", "Confirmed time").get("x") == [0, 116, 116, 128])
    assert trace(page, "#decision", "Confirmed time")["y"] == [0, 0, 1, 1]
    expect(page.locator("#checks .legend")).to_contain_text(MARKUP)
    expect(page.locator("h1")).to_have_text(MARKUP)
    expect(page.locator("img")).to_have_count(1)

    rig.record(alarm(latched=True))
    expect(page.locator("#health.bad")).to_contain_text("Alarm")
    expect(page.locator("#alarms")).to_contain_text("Trouble: chamber-alarm")
    running.close()
    expect(page.locator("body.stale #health")).to_contain_text("No contact")


def test_an_open_page_keeps_the_verdict_when_the_rig_has_left(rig, visit, monkeypatch):
    monkeypatch.setattr("rig.live.web.site._LAST_LOOK_S", 2)  # for a loaded machine
    port = free_port()
    with watching(rig.log, rig.campaign, serve=str(port), mqtt=None):
        rig.run(90)
        page = visit(f"http://127.0.0.1:{port}", charts=False)
        expect(page.get_by_role("button", name="Add a note")).to_have_count(1)
        expect(page.locator("#forecast")).to_contain_text("Still to come")
        rig.finish()
    expect(page.locator("#verdict .word")).to_have_text("Accepted")
    expect(page.get_by_role("button", name="Add a note")).to_have_count(0)
    expect(page.locator("body:not(.stale) #health .word")).to_have_text("Finished")


def test_actions_without_and_with_the_token(new_rig, serve, visit):
    rig = new_rig(more=MANUAL_CHECK)
    rig.run(4)
    page, ledger = visit(serve(rig).base_url, charts=False), rig.journal.ledger
    click(page, "Pause")
    submit(page, reason=MARKUP, author="Li")
    expect(page.locator("dialog")).to_contain_text("That is not the operator's token")
    assert not ledger.paused
    submit(page, token=TOKEN)
    expect(page.locator("#health")).to_contain_text("Paused")
    expect(page.locator("#events")).to_contain_text(f"The test was paused. {MARKUP} (Li)")
    click(page, "Resume")
    submit(page, reason="door shut")
    expect(page.locator("#health")).to_contain_text("Operator needed")

    click(page, "Passed")
    submit(page, value="1.5")
    expect(page.locator("#questions li")).to_have_count(3)
    click(page, "Did not pass")
    submit(page, reason="blank")
    click(page, "Classify")
    submit(page, classification="non-relevant", reason="cable")
    click(page, "Analyse")
    submit(page, cause="loose cable")
    click(page, "Report a failure")
    submit(page, unit="A03", when="now", reason="noise")
    expect(page.locator("#failures tbody tr")).to_have_count(2)
    page.locator("#units tr", has_text="A03").get_by_role("button", name="Change").click()
    submit(page, kind="unit-replaced", new_unit="A04", reason="dropped")
    expect(page.locator("dialog")).to_contain_text("Refused: A04 has been in this test already")
    submit(page, new_unit="A05")
    expect(page.locator("#units")).to_contain_text("→ A05")
    assert [(f.unit, f.classification, f.cause) for f in ledger.roster.failures] == [
        ("A02", "non-relevant", "loose cable"),
        ("A03", "relevant", ""),
    ]


def test_replay_slides_jumps_plays_zooms_and_supposes(rig, serve, visit):
    rig.run(29)
    at_30_h = rig.seq + 1
    rig.run(4, failing=["A02"])
    rig.run(164)
    rig.finish()
    rig.clock_ms += 9 * 8760 * MS_PER_H  # which playing must skip, and the charts not show
    rig.record(ev.Noted(author="Li", reason="archived"))
    page = visit(serve(rig, Replay(rig.seq)).base_url)
    verdict, failures = page.locator("#verdict .word"), page.locator("#failures tbody tr")
    expect(verdict).to_have_text("Accepted")
    expect(page.locator("#badges")).to_have_text("Replay")
    expect(page.get_by_role("button", name="Add a note")).to_have_count(0)

    # Dragging across the second quarter of two days leaves about half a day.
    chart = page.locator("#conditions .chart[data-drawn]")
    chart.scroll_into_view_if_needed()
    box = chart.locator(".nsewdrag").first.bounding_box()
    page.mouse.move(box["x"] + box["width"] / 4, box["y"] + 20)
    page.mouse.down()
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + 20, steps=3)
    page.mouse.up()
    until(lambda: len(trace(page, "#conditions", "Measured")["y"]) < 20)
    span_h = [int(ms) / MS_PER_H for ms in chart.get_attribute("data-drawn").split()[1:]]
    assert span_h == pytest.approx([198.5 - 36, 198.5 - 24], abs=0.2)

    click(page, "What if…")
    submit(page, plan="4:6")
    expect(verdict).to_have_text("What if: Undecided")
    expect(page.locator("#notices")).to_contain_text("The log's verdict at this moment: Accepted")
    expect(page.locator("#notices")).to_contain_text("What if (Plan 4:6)")
    expect(page.locator("#health .word")).to_have_text("Finished")
    click(page, "What if…")
    submit(page, **{"failure-1": "non-relevant"})
    expect(verdict).to_have_text("What if: Accepted")
    click(page, "What if…")
    submit(page, plan="", **{"failure-1": ""})
    expect(page.locator("#notices")).to_be_empty()

    page.locator("#player input").fill(str(at_30_h))
    expect(page.locator("#player output")).to_contain_text("30.0 h")
    expect(verdict).to_have_text("Undecided")
    expect(failures).to_have_count(0)
    expect(page.locator("#player .marks i")).to_have_count(0)
    page.click("#next")
    expect(failures).to_have_count(1)
    expect(page.locator("#player output")).to_contain_text("33.0 h")
    page.click("#previous")
    expect(page.locator("#player output")).to_contain_text("· 0.0 h")
    page.select_option("#speed", "604800")
    page.click("#play")
    expect(verdict).to_have_text("Accepted")
    expect(page.locator("#play")).to_have_text("Play")


def test_both_languages_fit_a_phone_and_keep_the_two_kinds_of_hours_apart(new_rig, serve, visit):
    rig = new_rig(plan='use = "assurance", mtbf = "400 h"', more=MANUAL_CHECK + ARRHENIUS)
    rig.run(10, failing=["A02"])
    page = visit(serve(rig).base_url, f"/#token={TOKEN}", width=360)
    equivalent = f"{30 * rig.journal.ledger.factor:.1f}"
    for test_hours, hours_of_use, each_unit, other in (
        ("Confirmed test hours", "Equivalent hours of use", "Test hours of each unit", "Replay"),
        ("已确认试验小时", "等效使用小时", "各样品试验小时", "回放"),
    ):
        figures = page.locator("#verdict .figure")
        expect(figures.filter(has_text=test_hours).locator("b")).to_have_text("30.0")
        expect(figures.filter(has_text=hours_of_use).locator("b")).to_have_text(equivalent)
        expect(page.locator("#decision .xtitle")).to_have_text(each_unit)
        expect(page.locator("#decision .x2title")).to_have_text(hours_of_use)
        expect(page.locator("#health")).to_be_in_viewport(ratio=1)
        assert "token" not in page.url
        click(page, other)
        expect(page.locator("#player")).to_be_in_viewport(ratio=1)
        assert page.locator("html").evaluate("node => node.scrollWidth") <= 360
        page.click("#mode")
        expect(page.locator("#player")).to_be_hidden()
        if other == "Replay":
            click(page, "中文")
    own_words = (
        "#health, #forecast, #events, #conditions .top, th:not(#units th), button:not(#language)"
    )
    assert re.findall("[A-Za-z]{5,}", " ".join(page.locator(own_words).all_inner_texts())) == []


def test_stale_data_looks_stale_and_a_false_verdict_is_reported(new_rig, serve, visit, monkeypatch):
    monkeypatch.setattr(pulse, "_LEAST_PATIENCE_S", 0)
    monkeypatch.setattr(pulse, "_LOCK_PROBE_EVERY_S", 0)
    rig = new_rig(every="50 ms", plan='use = "time-terminated", total = "80 h"')
    rig.journal.writer.add_events(rig.stamp, [ev.VerdictReached(verdict="accept", reason="")])
    page = visit(serve(rig, Outside()).base_url)
    expect(page.locator("#badges")).to_have_text("Read-only")
    expect(page.locator("#decision .annotation")).to_have_text("Complete")
    expect(page.locator("#notices")).to_contain_text(
        "Recorded in the log: Accepted. Recomputed from its events: Undecided."
    )
    expect(page.locator("#health.bad")).to_contain_text("No new samples")
    expect(page.locator("#verdict")).to_have_css("filter", "grayscale(1)")
    rig.close()
    expect(page.locator("#health.bad")).to_contain_text("Not running")


def test_the_monitor_shows_every_rig_with_the_worst_first(new_rig, broker, stack, visit):
    rigs, port = [new_rig("a.db", name="A pump"), new_rig("z.db", name="Z " + MARKUP)], free_port()
    stack.enter_context(monitoring(broker.url, str(port), "en"))
    page = visit(f"http://127.0.0.1:{port}", width=360)
    expect(page.locator("#rigs")).to_have_text("No rig has published here yet.")
    for rig in rigs:
        stack.enter_context(watching(rig.log, rig.campaign, serve=None, mqtt=broker.url))
    expect(page.locator("#tally")).to_have_text("Running normally 2")
    rigs[1].record(alarm())
    expect(page.locator("article h2")).to_have_text(["Z " + MARKUP, "A pump"])
    expect(page.locator("article.bad")).to_contain_text("Trouble: chamber-alarm")
    assert page.locator("html").evaluate("node => node.scrollWidth") <= 360
    broker.stop()
    expect(page.locator("body.stale #notices")).to_contain_text("The broker cannot be reached")
