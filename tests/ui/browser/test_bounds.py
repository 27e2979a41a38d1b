import re

from playwright.sync_api import expect


def finished(app):
    expect(app.page.get_by_role("button", name=re.compile("Stop$")).first).to_be_disabled()
    app.settle()


def test_a_link_an_assertion_and_an_experiment(app):
    app.open("bounds?example=diabetes&a=1")
    app.see("Conditional: probability ≥ 96.2%")
    finished(app)
    app.fill("True size s*", 1)
    app.see("The data speak against s* ≤ 1")

    app.open("bounds?example=correlated&view=repeats")
    app.see("draws new noise")
    finished(app)
    app.fill("Draws", 20)
    app.click("Repeat")
    app.see(re.compile(r"held in \d+ of 20 draws"))
