"""The lab: one redraw of each panel, and a class of visitors on loopback. `bench_lab.py N` has N visitors, not 30.

The visitors send what a browser sends, but draw nothing: in a class, that is done on their own devices.
"""

import asyncio
import json
import random
import re
import statistics
import subprocess
import sys
import time
import uuid

import psutil
from timing import show
from tornado.httpclient import AsyncHTTPClient
from tornado.websocket import websocket_connect

import aplysia_models as am
from aplysia_models import registry

PATIENCE = 900  # s
THINKING = (5, 25)  # s between a visitor's clicks


def cpu_seconds(work, values):
    taken = []
    for value in values:
        start = time.process_time()
        work(value)
        taken.append(time.process_time() - start)
    return statistics.median(taken)


def redraws():
    for model in registry.MODELS:
        panel = am.explore(model)
        slider = next(iter(panel.sliders.controls.values()))
        values = [slider.value * share for share in (0.95, 0.9, 0.85, 0.8, 0.75)]
        taken = cpu_seconds(lambda value, slider=slider: setattr(slider, "value", value), values)
        assert not panel.status.problem
        show(f"A slider of {model}, simulated and redrawn", f"{taken:.2f} CPU s", "about 0.5 s")
    for model in ("boyle2005", "reflex"):
        bench = am.explore(model, bench=True)
        taken = cpu_seconds(bench.do, ["touch"] * 5)
        assert not bench.status.problem
        show(f"A touch on the bench of {model}", f"{taken:.2f} CPU s", "about 0.5 s")


class Visitor:
    async def arrive(self, address):
        start = time.perf_counter()
        patient = {"request_timeout": PATIENCE, "connect_timeout": PATIENCE}
        page = await AsyncHTTPClient(max_clients=200).fetch(f"{address}?page=interneurons", **patient)
        kernel = re.search(r'"kernelId": "([^"]+)"', page.body.decode())[1]
        url = f"ws{address[4:]}api/kernels/{kernel}/channels?session_id={uuid.uuid4()}"
        self.channel = await websocket_connect(url, connect_timeout=PATIENCE)
        opening = {"comm_id": "all", "target_name": "jupyter.widget.control", "data": {}}
        await self.send("comm_open", opening, {"version": "1.0.0"})
        replies = await self.send("comm_msg", {"comm_id": "all", "data": {"method": "request_states"}})
        states = next(reply["data"]["states"] for reply in replies if "data" in reply)
        self.boxes = {each["state"].get("tooltip"): name for name, each in states.items()}
        return time.perf_counter() - start

    async def send(self, kind, content, metadata=None):
        """The contents of the replies, once the last has come."""
        header = {"msg_id": str(uuid.uuid4()), "msg_type": kind, "session": "visitor", "username": "", "version": "5.3"}
        message = {"header": header, "parent_header": {}, "metadata": metadata or {}, "content": content}
        await self.channel.write_message(json.dumps(message | {"channel": "shell"}))
        replies = []
        while not replies or replies[-1].get("execution_state") != "idle":
            reply = json.loads(await asyncio.wait_for(self.channel.read_message(), PATIENCE))
            if reply["parent_header"].get("msg_id") == header["msg_id"]:
                replies.append(reply["content"])
        return replies

    async def tick(self, cell, value=True):
        start, data = time.perf_counter(), {"method": "update", "state": {"value": value}, "buffer_paths": []}
        replies = await self.send("comm_msg", {"comm_id": self.boxes[cell], "data": data})
        assert "LFS response: duration" in str(replies)
        return time.perf_counter() - start

    async def work(self, seed):
        chance, taken = random.Random(seed), []
        for cell, value in [("L30", True), ("L29", False), ("L34", True)]:
            await asyncio.sleep(chance.uniform(*THINKING))
            taken.append(await self.tick(cell, value))
        return taken


async def classroom(address, server, count):
    def processes():
        return [server, *server.children()]

    def computed():
        return sum(sum(each.cpu_times()[:2]) for each in processes())

    def report(what, waits, since):
        show(f"  {what}: median, slowest", f"{statistics.median(waits):.1f} s, {max(waits):.1f} s")
        show("    the server's computing for each", f"{(computed() - since) / len(waits):.2f} CPU s")

    show(f"{count} visitors on {psutil.cpu_count()} cores, load {psutil.getloadavg()[0]:.1f} before", "")
    visitors, before = [Visitor() for _ in range(count)], computed()
    report("all open the page at once", await asyncio.gather(*(each.arrive(address) for each in visitors)), before)
    before = computed()
    report("all cut L29 at once", await asyncio.gather(*(each.tick("L29") for each in visitors)), before)
    before = computed()
    waits = await asyncio.gather(*(each.work(seed) for seed, each in enumerate(visitors)))
    report("each clicks every 5-25 s", [wait for each in waits for wait in each], before)
    # Shared libraries count once, where the system can tell.
    memory = sum(getattr(info := each.memory_full_info(), "pss", info.uss) for each in processes())
    show("  memory: in all, for each", f"{memory / 1e9:.1f} GB, {memory / 1e6 / count:.0f} MB")


if __name__ == "__main__":
    redraws()
    command = [sys.executable, "-m", "aplysia_models", "lab", "--port", "0", "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as lab:
        try:
            printed = lab.stdout.readline().split()[-1]
            asyncio.run(classroom(printed, psutil.Process(lab.pid), int(sys.argv[1]) if sys.argv[1:] else 30))
        finally:
            lab.terminate()
