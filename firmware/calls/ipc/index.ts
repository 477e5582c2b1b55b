import type { Bindings } from '../binding.js';
import { ATTACH } from './attach.js';
import { GATE_MP } from './gate-mp.js';
import { LIST_MP } from './list-mp.js';
import { MULTI_PROC } from './multi-proc.js';
import { NAME_SERVER } from './name-server.js';
import { NOTIFY } from './notify.js';

export const IPC: Bindings = {
  ...ATTACH,
  ...GATE_MP,
  ...LIST_MP,
  ...MULTI_PROC,
  ...NAME_SERVER,
  ...NOTIFY,
};
