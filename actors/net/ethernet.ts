import { ModelError, show } from '../../base/errors.js';
import { Fifo } from '../../base/fifo.js';
import { definePlainObject } from '../runtime/definition.js';
import { Handle } from '../runtime/handle.js';
import { checkName, checkOptions, type ObjectOptions } from '../runtime/options.js';
import type { Runtime } from '../runtime/runtime.js';
import { partOf } from '../runtime/scope.js';
import { timeWithUnit } from './durations.js';
import { declarePeer, type Peer, type PeerOptions } from './peer.js';
import type { EthernetRef, EthernetTypes, StationRef } from './refs.js';
import { isUnheard, receiversOf, stationIndex } from './station-index.js';
import type { EthernetData } from './views.js';

export interface EthernetOptions extends ObjectOptions {
  /** How long a frame takes. The default is `'100us'`. Frames never overtake each other. */
  readonly delay?: string | { readonly min: string; readonly max: string };
  /** The share of frames that is lost, from 0 (the default) to 1. */
  readonly loss?: number;
}

/** Carries each frame to the stations that it concerns. */
const ethernet = /* @__PURE__ */ definePlainObject<EthernetTypes>({
  kind: 'ethernet',
  initial: () => ({ inFlight: new Fifo(), alarm: undefined, frames: 0, lost: 0 }),
  view: ({ record: { frames, lost, inFlight } }) => ({ frames, lost, inFlight: inFlight.size }),
  on: {
    created(self) {
      self.record.alarm = self.settings.runtime.alarm(self, { type: 'deliver' });
    },
    carry(self, { frame }, from: StationRef) {
      const { record, bus, id: object } = self;
      const { runtime, minDelay, maxDelay, loss } = self.settings;
      const { chooser } = runtime.platform;
      const isLost = loss > 0 && chooser.chance(loss, 'loss', object);
      bus.subscribers.frame?.next({
        type: 'frame',
        time: bus.now,
        object,
        from: from.id,
        frame,
        isLost,
      });
      record.frames++;
      self.changed();
      if (isLost) return void record.lost++;
      const { inFlight } = record;
      const delay =
        minDelay === maxDelay ? minDelay : chooser.between(minDelay, maxDelay, 'delay', object);
      const earliest = inFlight.size > 0 ? inFlight.at(inFlight.size - 1).arrival : 0;
      const arrival = Math.max(earliest, bus.now + delay);
      inFlight.push({ frame, from, arrival });
      if (inFlight.size === 1) record.alarm!.set(arrival);
    },
    deliver(self) {
      const { inFlight, alarm } = self.record;
      const { frame, from } = inFlight.shift()!;
      self.settings.runtime.changes++;
      self.changed();
      if (inFlight.first) alarm!.set(inFlight.first.arrival);
      if (isUnheard(self, frame, from)) {
        const { bus, id: object } = self;
        self.record.lost++;
        bus.subscribers.frameLost?.next({
          type: 'frameLost',
          time: bus.now,
          object,
          from: from.id,
          frame,
          behind: inFlight.size,
        });
      }
      for (const station of receiversOf(self, frame))
        if (station !== from) self.send(station, { type: 'frame', frame, transmitter: from });
    },
  },
});

/** An Ethernet, which joins stacks and plain peers. */
export class Ethernet extends Handle<EthernetData> {
  /** @internal */
  declare readonly refType: EthernetRef;

  /** A host or router that is not modelled further: it answers ARP, and takes datagrams. */
  peer(name: string, options: PeerOptions): Peer {
    return declarePeer(this.ref, name, options);
  }
}

export function declareEthernet(
  runtime: Runtime,
  name: string,
  options: EthernetOptions,
): Ethernet {
  const owner = `Ethernet ${show(checkName(name, 'Ethernet'))}`;
  checkOptions(options, ['delay', 'loss', 'findings'], owner);
  const { delay = '100us', loss = 0 } = options;
  const what = `the delay of ${owner}`;
  const isRange = typeof delay === 'object' && delay !== null;
  const { min, max } = isRange
    ? checkOptions(delay, ['min', 'max'], what)
    : { min: delay, max: delay };
  const [minDelay, maxDelay] = [timeWithUnit(min, what), timeWithUnit(max, what)];
  if (maxDelay < minDelay)
    throw new ModelError(`The max of ${what} is below its min.`, 'Swap them.');
  if (typeof loss !== 'number' || !(loss >= 0 && loss <= 1)) {
    throw new ModelError(
      `${show(loss)} is not valid as the loss of ${owner}.`,
      'Use a share from 0 to 1: 0.05 loses one frame in twenty.',
    );
  }
  const origin = runtime.originOf(undefined, name, 'Ethernet', options);
  const stations = runtime.spawn(stationIndex, partOf(origin, '(stations)'), undefined);
  const settings = { runtime, stations, minDelay, maxDelay, loss };
  return new Ethernet(runtime.create(ethernet, origin, settings));
}
