import { SECOND } from '../../base/time.js';
import type { Adapter } from './adapter.js';
import type { Driver, Recorder } from './model.js';
import {
  ARP_REQUEST,
  fateOf,
  stamped,
  type RouteAction,
  type RouteTimes,
} from './route-actions.js';

/** The route to one host on the local network, with its ARP entry. At first there is none. */
export interface RouteAdapter extends Adapter {
  /** Sends a packet to the host. It gives false if it refuses, as with `EHOSTDOWN`. */
  send(packet: number): boolean | PromiseLike<boolean>;
  /** An ARP reply from the host has come, whether it was asked for or not. */
  receiveReply(): unknown;
  /** Half a second has passed. */
  tick(): unknown;
  /** `LLIRemoveStaticEntry`: takes the host's route out of the table, if it has one. */
  remove?(): unknown;
  /** Memory has run out. */
  lowResources?(): unknown;
}

/** The times to keep, in seconds, and the functions through which the route acts. */
export interface RouteSetup extends RouteTimes {
  /** Broadcasts an ARP request for the host. */
  readonly request: () => void;
  readonly transmit: (packet: number) => void;
  /** Gives a packet back to its sender, as the host did not answer. */
  readonly bounce: (packet: number) => void;
  readonly drop: (packet: number) => void;
  /** Sends a route control message. */
  readonly report: (message: 'NEW' | 'UP' | 'DOWN' | 'EXPIRED' | 'REMOVED' | 'MISS') => void;
}

/** Takes each thing that the route does. */
export type Note = (what: string) => void;

const TICK = SECOND / 2;

export function routeSetup(times: RouteTimes, note: Note): RouteSetup {
  return {
    ...times,
    request: () => note(ARP_REQUEST),
    transmit: (packet) => note(fateOf(packet, 'sent')),
    bounce: (packet) => note(fateOf(packet, 'unreachable')),
    drop: (packet) => note(fateOf(packet, 'dropped')),
    report: (message) => note(message),
  };
}

export async function routeDriver(
  make: (note: Note) => Promise<RouteAdapter>,
  recorder: Recorder,
): Promise<Driver<RouteAction>> {
  let now = 0;
  let packets = 0;
  const note: Note = (what) => recorder.note(stamped(now, what));
  const adapter = await make(note);
  return {
    perform(action) {
      switch (action.verb) {
        case 'send':
          return recorder.call('send', async () => {
            const packet = ++packets;
            if (!(await adapter.send(packet))) note(fateOf(packet, 'refused'));
          });
        case 'hear':
          return recorder.call('receiveReply', () => adapter.receiveReply());
        case 'remove':
          return recorder.call('remove', () => adapter.remove!());
        case 'lowResources':
          return recorder.call('lowResources', () => adapter.lowResources!());
        case 'wait':
          return recorder.call('tick', async () => {
            const end = now + action.seconds * SECOND;
            while (now < end) {
              now += TICK;
              const ticking = adapter.tick();
              if (ticking !== undefined) await ticking;
            }
          });
      }
    },
    close: () => adapter.dispose?.(),
  };
}
