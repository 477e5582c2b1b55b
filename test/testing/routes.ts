import type { RouteAdapter, RouteSetup } from 'procsync/testing';

export type Flaw =
  'asksFourTimes' | 'keepsOnePacket' | 'staysDown' | 'neverRevalidates' | 'expiresOnTheDot';

const TICKS_PER_SWEEP = 23;

/** One host's route as a plain record. One that has left the table retries on for its packets. */
export function routeWith(flaw?: Flaw) {
  return (net: RouteSetup): RouteAdapter => {
    let ticks = 0;
    let current;
    /** The routes whose timers run, the one that was set last first. */
    let timed = [];
    const now = () => Math.floor(ticks / 2);

    const enter = (route, phase, seconds?) => {
      Object.assign(route, { phase, timer: now() + seconds });
      timed = timed.filter((other) => other !== route);
      if (seconds) timed.unshift(route);
    };
    const find = () => {
      if (current) return current;
      net.report('NEW');
      const deadline = now() + net.cloneTimeout;
      return (current = { phase: 'idle', isUp: true, waiting: [], usedAt: 0, deadline });
    };
    const ask = (route, phase, requests, seconds) => {
      route.left = requests - 1;
      enter(route, phase, seconds);
      net.request();
    };
    const transmit = (packet) => {
      current.usedAt = now();
      net.transmit(packet);
    };
    const end = (message) => {
      net.report(message);
      if (current.waiting.length === 0) enter(current, 'freed');
      current = undefined;
    };
    const timeOut = (route) => {
      if (route.left > 0) return ask(route, route.phase, route.left, 1);
      route.isUp = route.phase === 'down';
      net.report(route.isUp ? 'UP' : 'DOWN');
      route.waiting.splice(0).forEach((packet) => net.bounce(packet));
      if (route.isUp || route !== current || flaw === 'staysDown') enter(route, 'idle');
      else enter(route, 'down', net.arpDownTime);
    };
    const sweep = (route) => {
      if (route.phase !== 'valid') return end('EXPIRED');
      if (now() < route.usedAt + net.arpInactivity && flaw !== 'neverRevalidates') {
        route.deadline = now() + 1;
        ask(route, 'revalidating', 3, 1);
      } else end('EXPIRED');
    };

    return {
      send(packet) {
        const route = find();
        if (!route.isUp) return false;
        if (route.phase === 'valid' || route.phase === 'revalidating') transmit(packet);
        else if (flaw === 'keepsOnePacket') route.waiting = [packet];
        else route.waiting.push(packet);
        if (route.phase === 'idle') ask(route, 'resolving', flaw === 'asksFourTimes' ? 4 : 5, 2);
        return true;
      },
      receiveReply() {
        const route = find();
        if (!route.isUp) net.report('UP');
        Object.assign(route, { isUp: true, deadline: now() + net.keepaliveTime });
        enter(route, 'valid');
        route.waiting.splice(0).forEach(transmit);
      },
      tick() {
        ticks++;
        timed.filter(({ timer }) => timer <= now()).forEach(timeOut);
        const isSweep = ticks % TICKS_PER_SWEEP === 0 || flaw === 'expiresOnTheDot';
        if (isSweep && current?.deadline <= now()) sweep(current);
      },
      lowResources() {
        for (const route of timed.toSorted((a, b) => a.timer - b.timer)) {
          enter(route, 'idle');
          route.waiting.splice(0).forEach((packet) => net.drop(packet));
        }
      },
      remove() {
        if (current) end('REMOVED');
      },
    };
  };
}
