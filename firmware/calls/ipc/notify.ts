import type { NotifyListener } from '../../../actors/ipc/notify/line.js';
import { named } from '../../../base/digest.js';
import type { Program } from '../../program.js';
import type { Binding, Bindings } from '../binding.js';
import { codeOf } from './values.js';

/** To unregister a listener takes the very function that was registered. */
const listeners = new WeakMap<Program, Map<string, NotifyListener>>();

export const NOTIFY: Bindings = {
  Notify_registerEvent: withListener('registerEvent'),
  Notify_registerEventSingle: withListener('registerEventSingle'),
  Notify_unregisterEvent: withListener('unregisterEvent'),

  *Notify_unregisterEventSingle({ cpu }, remote, line, event) {
    return codeOf(
      yield* cpu.notify.line(line).unregisterEventSingle(remote, event >>> 0),
      'Notify',
    );
  },
  *Notify_sendEvent({ cpu }, remote, line, event, payload, waitClear) {
    const notify = cpu.notify.line(line);
    return codeOf(
      yield* notify.sendEvent(remote, event >>> 0, payload >>> 0, waitClear !== 0),
      'Notify',
    );
  },
  *Notify_disable({ cpu }, remote, line) {
    return yield* cpu.notify.line(line).disable(remote);
  },
  *Notify_restore({ cpu }, remote, line, key) {
    yield* cpu.notify.line(line).restore(remote, key);
  },
  *Notify_disableEvent({ cpu }, remote, line, event) {
    yield* cpu.notify.line(line).disableEvent(remote, event >>> 0);
  },
  *Notify_enableEvent({ cpu }, remote, line, event) {
    yield* cpu.notify.line(line).enableEvent(remote, event >>> 0);
  },
  *Notify_attach({ cpu }, remote, address) {
    return codeOf(yield* cpu.notify.attach(remote, address >>> 0), 'Notify');
  },
  Notify_eventAvailable: ({ cpu }, remote, line, event) =>
    cpu.notify.line(line).eventAvailable(remote, event >>> 0),
  Notify_intLineRegistered: ({ cpu }, remote, line) =>
    cpu.notify.line(line).intLineRegistered(remote),
  Notify_numIntLines: ({ cpu }, remote) => cpu.notify.numIntLines(remote),
  Notify_sharedMemReq: ({ cpu }, remote) => cpu.notify.sharedMemReq(remote),
};

function withListener(
  method: 'registerEvent' | 'registerEventSingle' | 'unregisterEvent',
): Binding {
  return function* (program, remote, line, event, pointer, arg) {
    const listener = listenerOf(program, line, pointer, arg);
    return codeOf(
      yield* program.cpu.notify.line(line)[method](remote, event >>> 0, listener),
      'Notify',
    );
  };
}

function listenerOf(program: Program, line: number, pointer: number, arg: number): NotifyListener {
  const known = listeners.get(program) ?? new Map<string, NotifyListener>();
  const name = `${program.cpu.id} listener ${line} ${pointer} ${arg}`;
  const listener: NotifyListener = (payload, remote, event) =>
    program.invoke(pointer, [remote, line, event, arg, payload | 0]);
  if (!known.has(name)) listeners.set(program, known.set(name, named(listener, name)));
  return known.get(name)!;
}
