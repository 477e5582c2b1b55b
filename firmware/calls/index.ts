import type { Bindings } from './binding.js';
import { IPC } from './ipc/index.js';
import { stringCalls } from './strings.js';

export const BINDINGS: Bindings = { ...IPC, ...stringCalls };
