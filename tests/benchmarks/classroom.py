"""A class on one server: `python -m tests.benchmarks.classroom [--tabs 20]`.

The tabs arrive within half a minute. Each runs the example, and then works through three lessons and two small
simulations, in an order of its own, pausing one to five seconds before each action. They speak the page's
protocol on loopback and draw nothing, since students' browsers do not share the server's cores.
"""

import argparse
import asyncio
import random
import tempfile
import time
from collections import defaultdict

import numpy as np
import psutil

from tests.benchmarks.remote_tab import RemoteTab, new_picture, shows
from tests.browser.server import running_server

ARRIVAL_SECONDS, THINKING_SECONDS, FREEING_SECONDS = 30, (1, 5), 45
DRAWS, CELLS = 200, 25
LESSONS = {
    "2. Range and smoothness": ("Range (km)", [80, 120, 30]),
    "3. The three steps": ("Rain at station C (mm)", [35, 55, 85]),
    "6. Why not kriging?": ("Rain at station C (mm)", [35, 55, 85]),
}


class Student:
    def __init__(self, seed, times):
        self.tab, self.random, self.times = RemoteTab(), random.Random(seed), times
        self.view = "Maps"

    async def arrive(self, url, delay):
        await asyncio.sleep(delay)
        start = time.monotonic()
        await self.tab.load(url)
        self.times["Wait: load the page"].append(time.monotonic() - start)
        await self.tab.expect(new_picture)
        await self.tab.use("Settings")
        await self.tab.use("Draws", DRAWS)
        await self.tab.use("Grid cells", CELLS)

    async def work(self):
        tasks = [*LESSONS, None, None]
        self.random.shuffle(tasks)
        for lesson in tasks:
            await (self._learn(lesson) if lesson else self._simulate())

    async def _do(self, name, action):
        await asyncio.sleep(self.random.uniform(*THINKING_SECONDS))
        self.times[f"Control: {name}"].append(await action)

    async def _open(self, view):
        if view != self.view:
            self.view = view
            await self._do("switch the view", self.tab.use("tablist", view, shows("tablist")))

    async def _learn(self, lesson):
        await self._open("Learn")
        await self._do("open a lesson", self.tab.use("Lesson", lesson, shows(lesson)))
        label, values = LESSONS[lesson]
        for value in values:
            await self._do("move a slider", self.tab.use(label, value, new_picture))

    async def _simulate(self):
        await self._open("Maps")
        await self.tab.use("Seed", self.random.randrange(10**6))
        await self._do("press Simulate", self.tab.use("Simulate", answer=shows(f" of {DRAWS} draws")))
        start = time.monotonic()
        await self.tab.expect(shows(f"{DRAWS} of {DRAWS} draws"))
        self.times[f"Wait: {DRAWS} draws, {CELLS} cells across"].append(time.monotonic() - start)
        level = round(self.random.uniform(80, 99), 2)
        await self._do("change a quantile", self.tab.use("High (%)", level, new_picture))


async def hold_class(server, count):
    times, memory = defaultdict(list), {}
    process = psutil.Process(server.pid)
    students = [Student(seed, times) for seed in range(count)]
    await (first := RemoteTab()).load(server.url)
    await first.expect(shows("1,000 of 1,000 draws"))
    while process.cpu_percent(1) > 20:  # the server is still preparing what later clicks need
        await asyncio.sleep(0)
    memory["with one tab"] = process.memory_info().rss
    await asyncio.gather(
        *(one.arrive(server.url, ARRIVAL_SECONDS * i / 20) for i, one in enumerate(students))
    )
    await asyncio.gather(*(student.work() for student in students))
    memory["at the end"] = process.memory_info().rss
    for student in students:
        student.tab.close()
    await asyncio.sleep(FREEING_SECONDS)
    memory["after the tabs closed"] = process.memory_info().rss
    return times, memory


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tabs", type=int, default=20)
    count = parser.parse_args().tabs
    with tempfile.TemporaryDirectory() as folder, running_server(folder) as server:
        times, memory = asyncio.run(hold_class(server, count))
        log = server.log.read_text()
    assert "Traceback" not in log, log
    print(f"All {count} tabs finished.\n\n{'Seconds':<38}{'count':>6}{'median':>8}{'95%':>8}{'worst':>8}")
    for name, seconds in sorted(times.items()):
        figures = "".join(f"{value:8.2f}" for value in np.quantile(seconds, [0.5, 0.95, 1]))
        print(f"{name:<38}{len(seconds):6}{figures}")
    print("\nServer's memory:", ", ".join(f"{size / 1e6:.0f} MB {when}" for when, size in memory.items()))


if __name__ == "__main__":
    main()
