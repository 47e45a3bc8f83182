"""Reliability growth."""

from analysis.growth import Growth
from rig.evaluation.readout import Readout, Translate
from rig.life.source import Source
from rig.life.wording import amount, finished, span, two_sided


def growth_readout(growth: Growth, source: Source, _: Translate, *, confidence: float) -> Readout:
    ended = _("{end}, on time") if growth.time_terminated else _("{end}, at the last failure")
    readout = Readout(
        _("Reliability growth by the Crow-AMSAA model (mtbf 5.2.3)"),
        {
            "failures": len(growth.time),
            "end": growth.end,
            "time_terminated": growth.time_terminated,
            "parameters": {"beta": growth.beta.value, "lambda": growth.lambda_},
            "mtbf": growth.mtbf.value,
            "unbiased": {"beta": growth.unbiased_beta, "mtbf": growth.unbiased_mtbf},
            "confidence": confidence,
            "bounds": {"beta": growth.beta[1:], "mtbf": growth.mtbf[1:]},
            "cramer_von_mises": growth.cramer_von_mises,
            "fit_p": growth.fit_p,
        },
        [
            (_("Number of failures"), f"{len(growth.time):,}"),
            (_("End of the test"), ended.format(end=amount(growth.end))),
            ("Cramér-von Mises", f"{growth.cramer_von_mises:.4f} (p = {growth.fit_p:.3f})"),
            (_("Bounds"), two_sided(confidence, _)),
        ],
        ("", _("Estimated"), _("Exact bounds"), _("With unbiased β")),
        [
            (
                "β",
                amount(growth.beta.value),
                span(growth.beta[1:], _),
                amount(growth.unbiased_beta),
            ),
            ("λ", amount(growth.lambda_), "", ""),
            (
                _("MTBF at the end"),
                amount(growth.mtbf.value),
                span(growth.mtbf[1:], _),
                amount(growth.unbiased_mtbf),
            ),
        ],
    )
    return finished(readout, source, growth.warnings, _)
