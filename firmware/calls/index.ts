import type { Bindings } from './binding.js';
import { IPC } from './ipc/index.js';

export const BINDINGS: Bindings = { ...IPC };
