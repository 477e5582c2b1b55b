export { toMermaid, toStately } from '../inspector/viewers/machines.js';
export { toPerfetto } from '../inspector/viewers/perfetto.js';
export { bridgeToXStateInspect } from '../inspector/viewers/xstate-inspect.js';
