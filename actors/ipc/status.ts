import { StatusError } from '../../base/errors.js';
import { oneOf } from '../runtime/options.js';

const COMMON_CODES = {
  S_BUSY: 2,
  S_ALREADYSETUP: 1,
  S_SUCCESS: 0,
  E_FAIL: -1,
  E_INVALIDARG: -2,
  E_MEMORY: -3,
  E_ALREADYEXISTS: -4,
  E_NOTFOUND: -5,
  E_TIMEOUT: -6,
  E_INVALIDSTATE: -7,
  E_OSFAILURE: -8,
  E_RESOURCE: -9,
  E_RESTART: -10,
} as const;

/** What each module adds to those, or numbers its own way. */
const OWN_CODES = {
  Ipc: { E_NOTREADY: -11 },
  GateMP: {},
  HeapBufMP: {},
  HeapMemMP: {},
  HeapMultiBufMP: {},
  ListMP: {},
  MultiProc: {},
  SharedRegion: {},
  NameServer: { E_NAMETOOLONG: -11 },
  MessageQ: {
    E_INVALIDMSG: -11,
    E_NOTOWNER: -12,
    E_REMOTEACTIVE: -13,
    E_INVALIDHEAPID: -14,
    E_INVALIDPROCID: -15,
    E_MAXREACHED: -16,
    E_UNREGISTEREDHEAPID: -17,
    E_CANNOTFREESTATICMSG: -18,
    E_UNBLOCKED: -19,
    E_SHUTDOWN: -20,
  },
  Notify: {
    E_ALREADYSETUP: -9,
    E_RESOURCE: -10,
    E_RESTART: -11,
    E_BUSY: -12,
    E_DRIVERNOTREGISTERED: -13,
    E_EVTNOTREGISTERED: -14,
    E_EVTDISABLED: -15,
    E_NOTINITIALIZED: -16,
    E_EVTRESERVED: -17,
  },
} as const;

type Module = keyof typeof OWN_CODES;

/** The statuses of one of TI's modules, by name. */
export type Status<Of extends Module = 'Ipc'> = Of extends unknown
  ? keyof typeof COMMON_CODES | (keyof (typeof OWN_CODES)[Of] & string)
  : never;

/**
 * A call that gives `Result` can also stand where no value is expected, as in
 * `(): Call => queue.delete()`. Programs are written so, since these calls once gave none.
 */
export type OrVoid<Result> = Result | void;

export const IPC_STATUSES = Object.keys({ ...COMMON_CODES, ...OWN_CODES.Ipc }) as Status[];

/** TI's number for a status. Notify numbers `E_RESOURCE` and `E_RESTART` its own way, so name it. */
export function statusCode(status: Status<Module>, module?: Module): number {
  const modules = Object.keys(OWN_CODES) as Module[];
  const named = module ? [oneOf(module, modules, 'a module')] : modules;
  const tables = named.map((each) => ({ ...COMMON_CODES, ...OWN_CODES[each] }));
  const codes: Record<string, number> = Object.assign({}, ...tables.toReversed());
  return codes[oneOf(status, Object.keys(codes), 'a status')]!;
}

export function isFailure(outcome: unknown): outcome is `E_${string}` {
  return typeof outcome === 'string' && outcome.startsWith('E_');
}

/**
 * The outcome of a call that the model expects to succeed. A failure is thrown.
 *
 * @example
 * const gate = orThrow(yield* dsp.gateMP.create({ name: 'log' }));
 */
export function orThrow<Outcome>(outcome: Outcome): Exclude<Outcome, `E_${string}`> {
  if (!isFailure(outcome)) return outcome as Exclude<Outcome, `E_${string}`>;
  throw new StatusError(outcome);
}
