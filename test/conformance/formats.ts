import type { Format } from './format.js';
import { heap } from './heap.js';
import { ipcBoot, ipcCalls } from './ipc.js';
import { kernel } from './kernel.js';
import { route } from './route.js';

export const formats: Format[] = [kernel, heap, ipcCalls, ipcBoot, route];
