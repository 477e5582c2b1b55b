import type { Bindings } from './binding.js';
import { IPC } from './ipc/index.js';
import { KERNEL } from './kernel.js';
import { stringCalls } from './strings.js';

export const BINDINGS: Bindings = { ...KERNEL, ...IPC, ...stringCalls };
