"""Two processes pass a turn back and forth. Prints round trips per CPU second."""
import sys
import time

import simpy


def with_containers(env, trips):
    # A put with no bound never waits, so it is not yielded.
    ping, pong = simpy.Container(env), simpy.Container(env)

    def server():
        for _ in range(trips):
            ping.put(1)
            yield pong.get(1)

    def returner():
        for _ in range(trips):
            yield ping.get(1)
            pong.put(1)

    return env.process(returner()), env.process(server())


def with_events(env, trips):
    ping, pong = env.event(), env.event()

    def server():
        nonlocal pong
        for _ in range(trips):
            ping.succeed()
            yield pong
            pong = env.event()

    def returner():
        nonlocal ping
        for _ in range(trips):
            yield ping
            ping = env.event()
            pong.succeed()

    return env.process(returner()), env.process(server())


style, trips = sys.argv[1], int(sys.argv[2])
env = simpy.Environment()
processes = {"container": with_containers, "events": with_events}[style](env, trips)
start = time.process_time()
env.run()
elapsed = time.process_time() - start
assert not any(process.is_alive for process in processes)
print(trips / elapsed)
