import { SECOND, type Time } from '../../base/time.js';
import type { Action } from './model.js';

/** In whole seconds, under the names of the NDK's options. */
export interface RouteTimes {
  readonly arpDownTime: number;
  readonly keepaliveTime: number;
  readonly cloneTimeout: number;
  readonly arpInactivity: number;
}

export type RouteAction = Action &
  (
    | { readonly verb: 'send' | 'hear' | 'remove' | 'lowResources' }
    | { readonly verb: 'wait'; readonly seconds: number }
  );

export const SEND: RouteAction = { verb: 'send', label: 'a packet is sent' };
export const CALLS: readonly RouteAction[] = [
  SEND,
  { verb: 'hear', label: 'an ARP reply comes' },
  { verb: 'remove', label: 'the route is removed' },
  { verb: 'lowResources', label: 'memory runs low' },
];

export function wait(seconds: number): RouteAction {
  return { verb: 'wait', seconds, label: `${seconds} s ${seconds === 1 ? 'passes' : 'pass'}` };
}

export function parseRouteAction(label: string): RouteAction | undefined {
  const seconds = /^([1-9]\d{0,4}) s pass(?:es)?$/.exec(label)?.[1];
  return seconds ? wait(Number(seconds)) : CALLS.find((call) => call.label === label);
}

/** A clause of an outcome. */
export function stamped(time: Time, what: string): string {
  return `${what} at ${time / SECOND} s`;
}

export const ARP_REQUEST = 'ARP request';

const FATES = {
  sent: 'goes out',
  refused: 'is refused',
  unreachable: 'bounces',
  dropped: 'is dropped',
  discarded: 'is discarded',
  local: 'stays local',
};

/** Packets are numbered from 1 in the order of sending. */
export function fateOf(packet: unknown, fate: keyof typeof FATES): string {
  return `packet ${String(packet)} ${FATES[fate]}`;
}
