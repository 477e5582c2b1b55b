import type { Finding } from '../../streams/finding.js';
import type { Cluster } from '../cluster.js';
import { MODULE } from '../modules.js';
import { disagreement } from './compare.js';

const DEFAULT = "the device's default";
const DRIVERS = [
  ['notifyDriver', 'notify', MODULE.Notify, 'Notify.SetupProxy', 'Events are lost.'],
  [
    'transport',
    'transport',
    MODULE.MessageQ,
    'MessageQ.SetupTransportProxy',
    'Messages are lost or corrupt.',
  ],
] as const;

/** Both ends of a link need the same Notify driver and MessageQ transport. */
export function* checkDrivers({ cores, devices }: Cluster): Generator<Finding> {
  const kind = 'driver-mismatch';
  for (const [key, deviceKey, module, what, symptom] of DRIVERS) {
    const defaults = new Set(devices.map((device) => device[deviceKey]));
    const [only] = defaults.size === 1 ? defaults : [];
    const users = cores.filter(({ used, settings }) => used.has(module) && !settings[key].causes);
    const chosen = new Set(users.flatMap(({ settings }) => settings[key].value ?? []));
    const [choice] = chosen;
    const mayBeDefault =
      !only && chosen.size === 1 && (defaults.size === 0 || defaults.has(choice));
    const findings = disagreement(users, {
      kind,
      what,
      module,
      read: ({ settings }) => ({ ...settings[key], value: settings[key].value ?? only ?? DEFAULT }),
      symptom: mayBeDefault
        ? `That is harmless only if it is the default, which --device would tell. ${symptom}`
        : symptom,
    });
    yield* findings.map((each): Finding =>
      mayBeDefault ? { ...each, severity: 'warning' } : each,
    );
  }
  yield* disagreement(cores, {
    kind,
    what: 'Notify.numEvents',
    module: MODULE.Notify,
    read: ({ settings }) => settings.numEvents,
    symptom: 'Their event tables differ in size, so events are lost.',
  });
}
