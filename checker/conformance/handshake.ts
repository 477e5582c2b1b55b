import { checkOptions, wholeNumber } from '../../actors/runtime/options.js';
import { handshakeMachine } from '../../machines/ipc/handshake.js';
import { adapt, type Create } from './adapter.js';
import { conform, CONFORMANCE_OPTIONS, type ConformanceOptions } from './conform.js';
import { handshakeDriver, type HandshakeAdapter } from './handshake-driver.js';
import { callsAmong, HandshakeOracle, type IpcCall } from './handshake-oracle.js';
import type { Diagnosis, Mismatch } from './model.js';
import type { ConformanceResult } from './result.js';

export interface HandshakeCheckOptions extends ConformanceOptions {
  /** 2, which is the default, or 3. */
  readonly processors?: number;
}

/** Checks that an `Ipc_attach` and `Ipc_detach` give what ours do, in every order of the calls. */
export async function checkHandshake(
  create: Create<HandshakeAdapter, { readonly processors: number }>,
  options: HandshakeCheckOptions = {},
): Promise<ConformanceResult> {
  const entry = 'checkHandshake';
  checkOptions(options, ['processors', ...CONFORMANCE_OPTIONS], entry);
  const processors = wholeNumber(options.processors ?? 2, 2, 3, 'processors');
  const calls = callsAmong(processors);
  const attaches = calls.filter(({ call }) => call === 'attach').map((action) => [action]);
  const detaches = calls.filter(({ call }) => call === 'detach').map((action) => [action]);
  return conform<IpcCall>(
    {
      entry,
      title: `handshake (${processors} processors)`,
      machines: [handshakeMachine],
      open: () => new HandshakeOracle(processors, calls),
      drive: async (recorder) =>
        handshakeDriver(await adapt(entry, create, { processors }, ['attach', 'detach']), recorder),
      // Among three, a step's own answers show what the key keeps, and the walks do the rest.
      probe: () => (processors === 2 ? [attaches, attaches, detaches, detaches].flat() : []),
      parse: (label) => calls.find((action) => action.label === label),
      arrange: (outcome) => outcome.toSorted(),
      narrate: ([action], outcome) =>
        outcome.some((clause) => clause.startsWith(`core${action!.self}`))
          ? outcome
          : [...outcome, `core${action!.self} waits`],
      diagnose,
    },
    options,
  );
}

function diagnose({ expected, actual }: Mismatch<IpcCall>): Diagnosis {
  if (actual.length < expected.length) {
    return {
      kind: 'no-answer',
      message:
        'A call has not returned. The only one that waits is the attach of the lower id, from when it has set the connection up until the higher id has joined.',
    };
  }
  return {
    kind: 'mismatch',
    message:
      "The lower id asks, the higher id answers, the lower id sets the connection up and the higher id joins. Attaches are counted, the higher id detaches first, and region 0's owner is attached first and detached last.",
  };
}
