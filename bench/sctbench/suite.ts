import type { SystemDefinition } from 'procsync';
import { circularBuffer, queue, stack } from './containers.js';
import {
  account,
  carter01,
  deadlock01,
  dinPhil,
  fsbench,
  lazy01,
  phase01,
  tokenRing,
  twostage,
} from './locked.js';
import { bluetoothDriver, reorder, wronglock } from './racy.js';
import { arithmeticProg, sync01, sync02 } from './signalled.js';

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

/** The programs that fail on almost any schedule, and so have no score. */
export const SMOKE: Record<string, SystemDefinition> = {
  arithmetic_prog: arithmeticProg(),
  din_phil2_sat: dinPhil(2),
  din_phil3_sat: dinPhil(3),
  din_phil4_sat: dinPhil(4),
  din_phil5_sat: dinPhil(5),
  din_phil6_sat: dinPhil(6),
  din_phil7_sat: dinPhil(7),
  fsbench: fsbench(27),
  phase01: phase01(),
  sync01: sync01(),
  sync02: sync02(),
};

/** Every correct twin of a program above. */
export const CORRECT: Record<string, SystemDefinition> = {
  account_ok: account(true),
  arithmetic_prog_ok: arithmeticProg(true),
  circular_buffer_ok: circularBuffer(true),
  din_phil2_unsat: dinPhil(2, true),
  din_phil3_unsat: dinPhil(3, true),
  din_phil4_unsat: dinPhil(4, true),
  din_phil5_unsat: dinPhil(5, true),
  din_phil6_unsat: dinPhil(6, true),
  din_phil7_unsat: dinPhil(7, true),
  fsbench_ok: fsbench(26),
  lazy01_ok: lazy01(true),
  phase01_ok: phase01(true),
  queue_ok: queue(true),
  stack_ok: stack(true),
  sync01_ok: sync01(true),
  sync02_ok: sync02(true),
};
