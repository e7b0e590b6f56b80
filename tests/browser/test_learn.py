"""Every lesson answers to its controls."""

import re

from playwright.sync_api import expect


def open_lesson(tab, number, finding):
    tab.switch(re.compile(rf"^{number}\. "))
    tab.see(finding)
    tab.see(r"^Try this\.")


def slide(tab, label, key):
    tab.page.get_by_role("slider", name=label).press(key)


def test_every_lesson(tab):
    tab.open_view("Learn")

    open_lesson(tab, 1, "Storm 3 ")
    tab.button("Add a storm").click()
    tab.see("Storm 4 ")
    assert len(tab.column("lesson-storms", "ys")) == 3
    tab.screenshot("lesson-1")

    open_lesson(tab, 2, r"θ = 1\.52")
    slide(tab, "Range", "Home")
    tab.see("θ = 1.97")
    tab.switch("Schlather")
    tab.see("θ = 1.71")
    tab.screenshot("lesson-2")

    open_lesson(tab, 3, "grouped as")
    assert tab.column("lesson-extremal", "ys") == []
    tab.switch("The draw")
    tab.see("The draw is the highest curve")
    [field] = tab.column("lesson-draw", "ys")
    assert [round(field[km], 3) for km in (25, 60, 100, 125, 175)] == [34, 41, 55, 46, 29]
    tab.screenshot("lesson-3")

    open_lesson(tab, 4, "Move 1 lifts")
    tab.button("Next move").click()
    tab.see("Move 2 lifts")
    slide(tab, "Move", "End")
    tab.see("Move 2,000 lifts")
    assert round(sum(tab.column("lesson-options", "chance")), 6) == 100
    tab.screenshot("lesson-4")

    open_lesson(tab, 5, "From 1,000 draws")
    severe, finding = (
        tab.column("lesson-paper-3", "median")[-1],
        tab.text("The climate's median").inner_text(),
    )
    tab.switch("Far away")
    tab.switch("Mild")
    expect(tab.text("The climate's median")).not_to_have_text(finding, use_inner_text=True)
    assert tab.column("lesson-paper-3", "median")[-1] < severe
    tab.screenshot("lesson-5")

    open_lesson(tab, 6, "kriging gives 73 to 94 mm")
    slide(tab, "Rain at station C", "Home")
    tab.see("kriging gives 20 to 41 mm")
    tab.screenshot("lesson-6")


def test_the_lesson_on_one_storm_and_one_area(tab):
    tab.open_view("Learn")
    open_lesson(tab, 7, r"a factor of 0\.\d\d")
    maxima, wettest = tab.column("lesson-year", "maxima"), tab.column("lesson-year", "wettest")
    assert sum(wettest) < sum(maxima)
    tab.screenshot("lesson-7")
    slide(tab, "Catchment", "Home")
    tab.see(r"from one storm .* a factor of 1\.00")
