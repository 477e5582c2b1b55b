"""Periodic tasks on one preemptive CPU. Prints jobs per CPU second. Times are in microseconds."""
import sys
import time

import simpy


class HandMadeCpu:
    """A ready list and one event per job, with no resource type."""

    def __init__(self, env):
        self.env, self.ready, self.running, self.since, self.version = env, [], None, 0, 0

    def submit(self, priority, length):
        job = [priority, length, self.env.event()]
        self.ready.append(job)
        if self.running is None or priority < self.running[0]:
            self.dispatch()
        return job[2]

    def dispatch(self):
        if self.running:
            self.running[1] -= self.env.now - self.since
        self.running = min(self.ready, key=lambda job: job[0], default=None)
        self.since, self.version = self.env.now, self.version + 1
        if self.running:
            self.env.timeout(self.running[1], self.version).callbacks.append(self.finish)

    def finish(self, event):
        if event.value == self.version:
            job, self.running = self.running, None
            self.ready.remove(job)
            job[2].succeed()
            self.dispatch()


def on_resource(env, cpu, priority, length):
    while length > 0:
        with cpu.request(priority=priority) as request:
            start = None
            try:
                yield request
                start = env.now
                yield env.timeout(length)
                length = 0
            except simpy.Interrupt:
                length -= 0 if start is None else env.now - start


def on_events(env, cpu, priority, length):
    yield cpu.submit(priority, length)


def task(env, job, cpu, index, horizon, done):
    period = (10 + index) * 1000
    for release in range(0, horizon, period):
        if release > env.now:
            yield env.timeout(release - env.now)
        yield from job(env, cpu, index // 2, period * 14 // 1000)
        done[0] += 1


style, tasks, horizon, expected = sys.argv[1], *map(int, sys.argv[2:])
env, done = simpy.Environment(), [0]
if style == "resource":
    job, cpu = on_resource, simpy.PreemptiveResource(env)
else:
    job, cpu = on_events, HandMadeCpu(env)
for index in range(tasks):
    env.process(task(env, job, cpu, index, horizon * 1000, done))
start = time.process_time()
env.run()
elapsed = time.process_time() - start
assert done[0] == expected
print(done[0] / elapsed)
