import { stationMachine } from '../../machines/net/station.js';
import { parseOwnMac } from '../../streams/net/address.js';
import type { Origin } from '../runtime/actor.js';
import { call, type Call } from '../runtime/call.js';
import type { Spec } from '../runtime/definition.js';
import { Handle } from '../runtime/handle.js';
import type { Self } from '../runtime/ref.js';
import { changesOf, type Outage } from './outages.js';
import type { EthernetRef, StationRef, StationTypes, Transmit } from './refs.js';
import { takeDefaultMac } from './station-index.js';
import type { StationData } from './views.js';

export interface StationOptions {
  /** By default it gets one of its own. */
  readonly mac?: string;
  /** When its cable is out, in order of time. */
  readonly unplugged?: readonly Outage[];
}

export const STATION_OPTIONS = ['mac', 'unplugged'] as const;

/** What an interface and a peer have in common. */
export const stationSpec = {
  machine: stationMachine,
  initial: ({ mac }) => ({ mac, nextChange: 0, alarm: undefined }),
  lastAlarmBy: (_, deadline) => deadline,
  on: {
    created(self) {
      const { ethernet, cableChanges } = self.settings;
      if (cableChanges.length === 0) return;
      self.record.alarm = ethernet.settings.runtime.alarm(self, { type: 'changeCable' });
      awaitCableChange(self);
    },
    changeCable(self) {
      const { type, mac } = self.settings.cableChanges[self.record.nextChange++]!;
      if (mac !== undefined) setMac(self, mac);
      self.raise({ type });
      awaitCableChange(self);
    },
    setMac: (self, { mac }) => setMac(self, mac),
    // A reset of its processor does nothing to the cable.
    reboot: (self) => self.changed(),
  },
} satisfies Partial<Spec<StationTypes, typeof stationMachine>>;

export function putOnWire(self: Self<StationTypes>, { frame }: Transmit): void {
  self.send(self.settings.ethernet, { type: 'carry', frame });
}

export function viewOfStation({ settings, record }: StationRef, addresses: string[]): StationData {
  return { ethernet: settings.ethernet.id, mac: record.mac, addresses };
}

export function stationSettings(
  ethernet: EthernetRef,
  { id }: Origin,
  { mac, unplugged = [] }: StationOptions,
): Omit<StationTypes['settings'], 'stack'> {
  return {
    ethernet,
    mac: mac === undefined ? takeDefaultMac(ethernet) : parseOwnMac(mac, id),
    cableChanges: changesOf(unplugged, id),
  };
}

function awaitCableChange({ record, settings }: Self<StationTypes>): void {
  const change = settings.cableChanges[record.nextChange];
  if (change) record.alarm!.set(change.time);
}

function setMac(self: Self<StationTypes>, mac: string): void {
  const oldMac = self.record.mac;
  self.record.mac = mac;
  self.send(self.settings.ethernet.settings.stations, { type: 'macChanged', oldMac });
  self.changed();
}

/** Whatever has a MAC on an Ethernet. A thread of any processor may pull its cable. */
export abstract class Station extends Handle<StationData> {
  /** @internal */
  declare readonly refType: StationRef;

  unplug(): Call {
    return stationCall(this.ref, 'unplug', [], () => ({ type: 'unplug' }));
  }

  plug(): Call {
    return stationCall(this.ref, 'plug', [], () => ({ type: 'plug' }));
  }

  /** Takes another MAC, and tells nobody. */
  setMac(mac: string): Call {
    const event = { type: 'setMac', mac: parseOwnMac(mac, this.id) } as const;
    return stationCall(this.ref, 'setMac', [mac], () => event);
  }
}

/** A call that acts on a station from outside, whichever processor that station belongs to. */
export function stationCall(
  station: StationRef,
  name: string,
  given: readonly unknown[],
  makeEvent: () => StationTypes['event'],
): Call {
  const { ethernet, stack } = station.settings;
  const [target, args] = stack ? [ethernet, [station.id, ...given]] : [station, given];
  return call(target, name, args, 'changes', (thread) => {
    thread.access(ethernet.id, 0, 'write');
    thread.send(station, makeEvent());
  });
}
