"""All plans as one self-contained HTML page. Python works out the facts; the script draws them."""

from pmdsl.base.units import decimal
from pmdsl.jobs.outcome import Outcome
from pmdsl.report import comparison, words
from pmdsl.report.page.data import page_data
from pmdsl.report.page.markup import render
from pmdsl.report.review import Review


def content(outcome: Outcome) -> str:
    plant, columns = outcome.plant, comparison.figures_by_plan(outcome).values()
    reviews = {name: Review(outcome, plan) for name, plan in outcome.plans.items()}
    best = reviews[outcome.best.name]
    return render(
        "page.html.j2",
        name=plant.name,
        size=words.size(plant),
        answer=[line for line in (best.alarm(), best.headline(), *best.details()) if line],
        verdict=comparison.verdict(outcome),
        is_interrupted=outcome.interrupted,
        plans=list(outcome.plans),
        best=outcome.best.name,
        figures=[(row[0], [decimal(f.value) for f in row]) for row in zip(*columns, strict=True)],
        has_due_dates=plant.has_due_dates,
        has_pm=any(machine.tasks for machine in plant.machines),
        has_previous=outcome.former is not None,
        has_resources=bool(plant.resources),
        data=page_data(outcome, list(reviews.values())),
    )
