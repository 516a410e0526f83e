"""The recovery protocol as a small SimPy model: the baseline of the `messages` benchmark.

It sends the same messages as the product does for crashes on a sound network. It has no time-outs, journal events,
trace or disks, all of which would only slow it down. It prints its messages, its crashes and its CPU seconds.
"""
import itertools
import random
import sys
import time

import simpy

ACTIVE, SPARES, DISPERSALS, NEEDED = 6, 4, 5, 3
LIFETIME, REPAIR, REBUILD, INSTALL = 10_000, 10, 0.5, 0.1
SUPERNODE = -1
COMMITTEES = list(itertools.combinations(range(ACTIVE), DISPERSALS))


class Cluster:
    def __init__(self):
        self.env = simpy.Environment()
        self.inboxes = [simpy.Store(self.env) for _ in range(ACTIVE + SPARES + 1)]
        self.messages = self.crashes = 0
        self.env.process(self.supernode())
        for node in range(ACTIVE + SPARES):
            self.env.process(self.node(node, node if node < ACTIVE else None))

    def send(self, sender, to, kind, *fields):
        self.messages += 1
        self.inboxes[to].put((sender, kind, fields))

    def alarm(self, node, delay, kind, *fields):
        self.env.timeout(delay).callbacks.append(lambda _: self.inboxes[node].put((node, kind, fields)))

    def node(self, me, place):
        life, calls = 0, {}
        self.alarm(me, random.expovariate(1 / LIFETIME), "worn")
        while True:
            sender, kind, fields = yield self.inboxes[me].get()
            if kind == "NEED_DISPERSALS":
                self.send(me, sender, "DISPERSALS" if place == fields[1] else "DOWN", fields[0])
            elif kind == "DISPERSALS" and fields[0] in calls:
                calls[fields[0]] += 1
                if calls[fields[0]] == NEEDED:
                    del calls[fields[0]]
                    self.send(me, SUPERNODE, "HELPING", fields[0])
                    self.alarm(me, REBUILD, "rebuilt", life, fields[0])
            elif kind == "HELP_RECOVER":
                calls[fields[0]] = 0
                for seat, member in fields[1]:
                    self.send(me, member, "NEED_DISPERSALS", fields[0], seat)
            elif kind == "rebuilt" and fields[0] == life:
                self.send(me, SUPERNODE, "RECOVERED", fields[1])
            elif kind == "CONTENTS":
                self.send(me, SUPERNODE, "WORKING")
                self.alarm(me, INSTALL, "installed", life, fields[0])
            elif kind == "installed" and fields[0] == life:
                place = fields[1]
                self.send(me, SUPERNODE, "DONE", place)
            elif kind == "worn":
                life, place, calls = life + 1, None, {}
                self.crashes += 1
                self.send(me, SUPERNODE, "CRASH")
                self.alarm(me, random.expovariate(1 / REPAIR), "mended")
            elif kind == "mended":
                self.send(me, SUPERNODE, "REPAIRED")
                self.alarm(me, random.expovariate(1 / LIFETIME), "worn")

    def supernode(self):
        holders, spares = list(range(ACTIVE)), list(range(ACTIVE, ACTIVE + SPARES))
        shares, installing, waiting = {}, {}, []

        def appoint(share):
            actives = [node for place, node in enumerate(holders) if place not in lost]
            shares[share] = min(actives, key=list(shares.values()).count)
            self.send(SUPERNODE, shares[share], "HELP_RECOVER", share, [(place, holders[place]) for place in share[1]])

        lost = set()
        while True:
            sender, kind, fields = yield self.inboxes[SUPERNODE].get()
            if kind == "RECOVERED":
                del shares[fields[0]]
                if not any(place == fields[0][0] for place, _ in shares):
                    waiting.append(fields[0][0])
            elif kind == "DONE":
                holders[installing.pop(sender)] = sender
                lost.remove(fields[0])
            elif kind == "REPAIRED":
                self.send(SUPERNODE, sender, "NOTED")
                spares.append(sender)
            elif kind == "CRASH":
                self.send(SUPERNODE, sender, "NOTED")
                if sender in spares:
                    spares.remove(sender)
                elif sender in installing:
                    waiting.append(installing.pop(sender))
                else:
                    place = next(place for place, node in enumerate(holders) if node == sender and place not in lost)
                    lost.add(place)
                    for share in [share for share, coordinator in shares.items() if coordinator == sender]:
                        appoint(share)
                    for committee in COMMITTEES:
                        if place in committee:
                            appoint((place, committee))
            while waiting and spares:
                installing[spares[0]] = waiting[0]
                self.send(SUPERNODE, spares.pop(0), "CONTENTS", waiting.pop(0))


if __name__ == "__main__":
    random.seed(1)
    cluster = Cluster()
    began = time.process_time()
    cluster.env.run(until=float(sys.argv[1]))
    print(cluster.messages, cluster.crashes, time.process_time() - began)
