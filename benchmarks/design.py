"""The plan designer: what it saves over the standard's plans and fixed ones, and how fast it is."""

import time

from analysis import Plan, design_fixed, design_sequential, named_plan, true_risks

TARGETS = {"4:3": 3.32, "4:6": 4.20, "4:9": 2.35}
REQUESTS = ((0.1, 0.1, 3), (0.1, 0.1, 2), (0.01, 0.01, 2), (0.0001, 0.0001, 2), (0.1, 0.1, 1.5))


def row(request: str, terms: tuple[float, ...], rival: Plan, target: float | None) -> str:
    start_s = time.process_time()
    risks = true_risks(design_sequential(*terms))
    took_s = time.process_time() - start_s
    return (
        f"| {request} | {risks.alpha:.5f}, {risks.beta:.5f} | {sum(risks.expected):.3f} "
        f"| {sum(true_risks(rival).expected):.3f} ({rival.name}) | {target or '-'} | {took_s:.2f} |"
    )


def main() -> None:
    print("| Asked for | True α, β | Sum of expected times (θ0) | Against | Target | Time (s) |")
    print("|---" * 6 + "|")
    for name, target in TARGETS.items():
        plan = named_plan(name)
        risks = true_risks(plan)
        terms = (risks.alpha, risks.beta, plan.ratio, plan.longest, plan.reject_at)
        print(row(f"The risks and limits of {name}", terms, plan, target))
    for alpha, beta, ratio in REQUESTS:
        request = f"α = {alpha:g}, β = {beta:g}, D = {ratio:g}"
        print(row(request, (alpha, beta, ratio), design_fixed(alpha, beta, ratio), None))


if __name__ == "__main__":
    main()
