export { toMermaid, toStately } from '../inspector/viewers/machines.js';
export { toMermaidSequence } from '../inspector/viewers/mermaid-sequence.js';
export { toPerfetto } from '../inspector/viewers/perfetto.js';
export { bridgeToXStateInspect } from '../inspector/viewers/xstate-inspect.js';
