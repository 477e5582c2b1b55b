import type { Time } from '../../base/time.js';
import type { BootStatus } from '../../streams/boot-status.js';
import type { EventOf } from '../../streams/events.js';
import { definePlainObject } from '../runtime/definition.js';
import type { Self } from '../runtime/ref.js';
import type { Core, PowerTypes } from './core.js';

/** Boots, crashes and resets one processor, and tells its objects. */
export const power = /* @__PURE__ */ definePlainObject<PowerTypes>({
  kind: 'power',
  initial: ({ core }) => ({
    isBootDue: false,
    isBootSet: false,
    isHeld: core.settings.boot === 'held',
    bootAlarm: undefined,
    boots: 0,
    objects: new Map(),
    objectsAdded: 0,
    armedFaults: [],
    waitingFaults: [],
    cpuFreq: undefined,
  }),
  stateOf({ record }) {
    const { isBootDue, isBootSet, isHeld, boots, armedFaults, waitingFaults, cpuFreq } = record;
    return [isBootDue, isBootSet, isHeld, boots, armedFaults, waitingFaults, cpuFreq];
  },
  on: {
    created(self) {
      const { boot } = self.settings.core.settings;
      if (typeof boot === 'number') bootAt(self, boot);
    },
    addObject(self, { object }) {
      const { runtime, isOn } = self.settings.core;
      self.record.objects.set(object, !runtime.isBuilt);
      self.record.objectsAdded++;
      if (runtime.isBuilt && isOn) runtime.tell(object, { type: 'powerOn' }, self);
    },
    removeObject({ record: { objects } }, { object }) {
      if (!objects.get(object)) objects.delete(object);
    },
    bootDue: ({ record }) => void (record.isBootDue = true),
    release({ record }) {
      if (record.isHeld) record.isBootDue = true;
      record.isHeld = false;
    },
    boot(self) {
      const { record, bus } = self;
      const { runtime, scheduler, id } = self.settings.core;
      record.isBootDue = record.isBootSet = false;
      runtime.changes++;
      bus.subscribers.boot?.next({ type: 'boot', time: bus.now, processor: id });
      if (record.boots++ > 0) reboot(self);
      self.send(scheduler, { type: 'boot' });
      for (const object of [...record.objects.keys()])
        runtime.tell(object, { type: 'powerOn' }, self);
      self.send(scheduler, { type: 'booted' });
    },
    deferFault: ({ record }, { waiting }) => void record.waitingFaults.push(waiting),
    arm({ record }, { fault }) {
      record.waitingFaults = record.waitingFaults.filter((each) => each.fault !== fault);
      record.armedFaults.push(fault);
    },
    strike(self, { fault }) {
      const { record, bus } = self;
      record.armedFaults = record.armedFaults.filter((each) => each !== fault);
      halt(self, fault.kind);
      if (fault.kind === 'reset') bootAt(self, bus.now + fault.downFor);
    },
    exit: (self) => halt(self, 'exit'),
    setCpuFreq: ({ record }, { hertz }) => void (record.cpuFreq = hertz),
  },
});

export function bootStatusOf({ isOn, power, settings }: Core): BootStatus {
  const { isBootDue, isBootSet, isHeld, boots } = power.record;
  if (isOn) return 'on';
  if (isBootDue || isBootSet) return 'late';
  if (isHeld) return 'held';
  return boots === 0 && settings.boot === 'never' ? 'never' : 'crashed';
}

function halt(self: Self<PowerTypes>, reason: EventOf<'halt'>['reason']): void {
  const { record, bus } = self;
  const { runtime, scheduler, ticker, id: processor } = self.settings.core;
  record.isBootDue = record.isBootSet = record.isHeld = false;
  record.cpuFreq = undefined;
  record.bootAlarm?.clear();
  runtime.changes++;
  bus.subscribers.halt?.next({ type: 'halt', time: bus.now, processor, reason });
  for (const object of record.objects.keys()) runtime.tell(object, { type: 'powerOff' }, self);
  self.send(ticker, { type: 'stop' });
  self.send(scheduler, { type: 'halt' });
}

function bootAt(self: Self<PowerTypes>, time: Time): void {
  const { record, bus } = self;
  const { runtime, id } = self.settings.core;
  record.isBootSet = true;
  if (time === bus.now) record.isBootDue = true;
  else (record.bootAlarm ??= runtime.alarm(self, { type: 'bootDue' }, id)).set(time);
}

function reboot(self: Self<PowerTypes>): void {
  const { objects } = self.record;
  const { runtime, scheduler } = self.settings.core;
  runtime.tell(scheduler, { type: 'reboot' }, self);
  for (const [object, isDeclared] of objects) if (!isDeclared) runtime.remove(object);
  for (const object of objects.keys()) {
    runtime.tell(object, { type: 'reboot' }, self);
    if (object.isDeleted) runtime.restore(object);
  }
}
