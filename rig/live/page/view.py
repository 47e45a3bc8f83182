"""All that the page shows of one moment, but for its two charts over time."""

from typing import Any

from rig.campaign.schema import Campaign
from rig.ledger import status_of
from rig.ledger.wording import Translate
from rig.live.follower import sample_fields
from rig.live.narration import hold_text, sentence
from rig.live.page.history import History, Moment
from rig.live.page.outlook import chart_of, forecast_of
from rig.log.records import IN_BAND, POWERED


def view_of(history: History, moment: Moment, _: Translate) -> dict[str, Any]:
    log, ledger = history.log, moment.ledger
    status, sample = status_of(ledger, _), log.last_sample(ledger.seq)
    status["recorded_verdict"] = history.recorded_verdict(ledger)
    if ledger.phase == "finished" and status["recorded_verdict"] != "undecided":
        status["state"] = "finished"  # other terms may want more time, but the rig did finish
    return {
        "status": status,
        "now": ledger.now._asdict(),
        "end_seq": log.head().seq,
        "next_ms": log.head(ledger.seq + 1).stamp.elapsed_ms,
        "hash": log.head(ledger.seq).hash.hex(),
        "terms": _terms(ledger.campaign),
        "chart": chart_of(ledger, status),
        "forecast": forecast_of(ledger, status),
        "hold": hold_text(ledger.hold, _),
        "sample": sample
        and sample_fields(log.channels, sample)
        | {"in_band": bool(sample.flags & IN_BAND), "powered": bool(sample.flags & POWERED)},
        "results_seq": moment.results_seq,
        "results": list(moment.results.values()),
        "events": [
            {"seq": seq, **stamp._asdict(), "kind": body.kind, "text": sentence(body, _, cleared)}
            for (seq, stamp, body), cleared in reversed(moment.entries)
        ],
    }


def _terms(campaign: Campaign) -> dict[str, Any]:
    """Return what anybody who can see the page may know: no address, and no program's arguments."""
    return {
        "product": " ".join(filter(None, (campaign.product.name, campaign.product.model))),
        "profile": campaign.profile.use,
        "gap_ms": round(campaign.tolerances.gap_periods * campaign.logging.every),
        "instruments": list(campaign.instruments),
        "checks": [
            {"name": check.name, "min": check.min, "max": check.max, "manual": bool(check.ask)}
            for check in campaign.checks
        ],
    }
