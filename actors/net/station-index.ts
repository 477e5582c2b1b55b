import { BROADCAST_MAC, hexByte, isGroupMac } from '../../streams/net/address.js';
import type { Frame } from '../../streams/net/frame.js';
import { definePlainObject } from '../runtime/definition.js';
import type { EthernetRef, StationIndexTypes, StationRef } from './refs.js';

const NOBODY: readonly StationRef[] = [];

/** Who is on an Ethernet. It is apart from that, so that a store does not save it for each frame. */
export const stationIndex = /* @__PURE__ */ definePlainObject<StationIndexTypes>({
  kind: 'stationIndex',
  initial: () => ({ interfaces: [], peersByIp: new Map(), byMac: new Map(), defaultMacs: 0 }),
  on: {
    takeDefaultMac: ({ record }) => void record.defaultMacs++,
    join({ record }, { station, ip }) {
      if (ip === undefined) record.interfaces.push(station);
      else add(record.peersByIp, ip, station);
      add(record.byMac, station.record.mac, station);
    },
    macChanged({ record: { byMac } }, { oldMac }, station: StationRef) {
      const others = byMac.get(oldMac)!.filter((each) => each !== station);
      if (others.length > 0) byMac.set(oldMac, others);
      else byMac.delete(oldMac);
      add(byMac, station.record.mac, station);
    },
  },
});

/** A locally administered MAC for a station that was given none. */
export function takeDefaultMac({ settings: { runtime, stations } }: EthernetRef): string {
  runtime.send(stations, { type: 'takeDefaultMac' });
  const count = stations.record.defaultMacs;
  return `02:70:73:${[count >> 16, (count >> 8) & 255, count & 255].map(hexByte).join(':')}`;
}

/** The stations that a frame concerns. */
export function receiversOf({ settings }: EthernetRef, frame: Frame): readonly StationRef[] {
  const { interfaces, peersByIp, byMac } = settings.stations.record;
  if (!isGroupMac(frame.destination)) return byMac.get(frame.destination) ?? NOBODY;
  if (frame.kind === 'arp') return [...interfaces, ...(peersByIp.get(frame.targetIp) ?? NOBODY)];
  return [...interfaces, ...[...peersByIp.values()].flat()];
}

/** Whether a frame for this MAC would find anyone. */
export function reaches({ settings }: EthernetRef, mac: string): boolean {
  return isGroupMac(mac) || (settings.stations.record.byMac.get(mac) ?? NOBODY).some(isListening);
}

/** Whether a frame is for one station in particular, which cannot hear it. */
export function isUnheard(ethernet: EthernetRef, frame: Frame, sender: StationRef): boolean {
  if (frame.kind !== 'arp' || !isGroupMac(frame.destination))
    return !reaches(ethernet, frame.destination);
  const asked = receiversOf(ethernet, frame).filter(
    (station) => station !== sender && station.view(Infinity).addresses.includes(frame.targetIp),
  );
  return asked.length > 0 && !asked.some(isListening);
}

/** A peer has no ARP table: it knows the MAC of each stack, and broadcasts to any other address. */
export function macOf({ settings }: EthernetRef, ip: string): string {
  const { interfaces } = settings.stations.record;
  const link = interfaces.find((each) => each.view(Infinity).addresses.includes(ip));
  return link?.record.mac ?? BROADCAST_MAC;
}

function isListening(station: StationRef): boolean {
  return station.hasTag('plugged') && (station.settings.stack?.hasTag('running') ?? true);
}

function add(index: Map<string, StationRef[]>, key: string, station: StationRef): void {
  index.set(key, [...(index.get(key) ?? NOBODY), station]);
}
