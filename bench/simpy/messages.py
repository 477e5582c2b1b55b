"""Requests and replies between two processes, each in a block from one pool.

Prints messages per CPU second.
"""
import sys
import time

import simpy

count, window = int(sys.argv[1]), int(sys.argv[2])
env = simpy.Environment()
pool, to_dsp, to_host = simpy.Store(env), simpy.Store(env), simpy.Store(env)
pool.items.extend({"id": 0} for _ in range(window))


# A put with no bound never waits, so it is not yielded.
def host():
    for n in range(count // 2 + window):
        if n >= window:
            reply = yield to_host.get()
            assert reply["id"] == n - window
            pool.put(reply)
        if n < count // 2:
            request = yield pool.get()
            request["id"] = n
            to_dsp.put(request)


def dsp():
    for _ in range(count // 2):
        request = yield to_dsp.get()
        number = request["id"]
        pool.put(request)
        reply = yield pool.get()
        reply["id"] = number
        to_host.put(reply)


processes = env.process(host()), env.process(dsp())
start = time.process_time()
env.run()
elapsed = time.process_time() - start
assert not any(process.is_alive for process in processes)
print(count / elapsed)
