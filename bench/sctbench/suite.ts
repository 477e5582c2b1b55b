import type { SystemDefinition } from 'procsync';
import { circularBuffer, queue, stack } from './containers.js';
import { account, carter01, deadlock01, dinPhil, lazy01, tokenRing, twostage } from './locked.js';
import { bluetoothDriver, reorder, wronglock } from './racy.js';

/** Our ports of the SCTBench programs that have published scores. */
export const BUGGY: Record<string, SystemDefinition> = {
  account: account(),
  bluetooth_driver: bluetoothDriver(),
  carter01: carter01(),
  circular_buffer: circularBuffer(),
  deadlock01: deadlock01(),
  lazy01: lazy01(),
  queue: queue(),
  reorder_3: reorder(2, 1),
  reorder_4: reorder(3, 1),
  reorder_5: reorder(4, 1),
  reorder_10: reorder(9, 1),
  reorder_20: reorder(10, 10),
  reorder_100: reorder(99, 1),
  stack: stack(),
  token_ring: tokenRing(),
  twostage: twostage(1),
  twostage_100: twostage(99),
  wronglock: wronglock(7),
  wronglock_3: wronglock(3),
};

export const CORRECT: Record<string, SystemDefinition> = {
  account_ok: account(true),
  circular_buffer_ok: circularBuffer(true),
  din_phil3_unsat: dinPhil(3, true),
  lazy01_ok: lazy01(true),
  queue_ok: queue(true),
  stack_ok: stack(true),
};
