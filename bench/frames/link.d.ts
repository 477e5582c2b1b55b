import type { SystemDefinition } from 'procsync';
import type { Load } from './frames.js';

export function stamp(bytes: Uint8Array, number: number): Uint8Array;
export function frameLink(load: Load, lap: () => void): SystemDefinition;
