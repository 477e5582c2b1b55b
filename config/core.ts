import type { Finding } from '../streams/finding.js';
import type { Device } from './devices.js';
import type { Inventory } from './inventory.js';
import type { Unknown } from './unknowns.js';

/** All that is known of the processor that one script configures. */
export interface Core extends Inventory {
  readonly file: string;
  /** What messages call it: its processor's name, or else its file's. */
  readonly label: string;
  /** The device that the user gave, or else every device that has its processors. */
  readonly devices: readonly Device[];
  readonly unknowns: readonly Unknown[];
  /** What is wrong within it. */
  readonly findings: readonly Finding[];
}
