import type { Bindings } from '../binding.js';
import { ATTACH } from './attach.js';
import { GATE_DUAL_CORE } from './gate-dual-core.js';
import { GATE_MP } from './gate-mp.js';
import { SHARED_HEAPS } from './heaps.js';
import { LIST_MP } from './list-mp.js';
import { MESSAGE_Q } from './message-q.js';
import { MULTI_PROC } from './multi-proc.js';
import { NAME_SERVER } from './name-server.js';
import { NOTIFY } from './notify.js';
import { SHARED_REGION } from './shared-region.js';
import { SYNCHRONIZERS } from './synchronizers.js';

export const IPC: Bindings = {
  ...ATTACH,
  ...GATE_DUAL_CORE,
  ...GATE_MP,
  ...LIST_MP,
  ...MESSAGE_Q,
  ...MULTI_PROC,
  ...NAME_SERVER,
  ...NOTIFY,
  ...SHARED_HEAPS,
  ...SHARED_REGION,
  ...SYNCHRONIZERS,
};
