export {
  serveInspector,
  type InspectorOptions,
  type ServedInspector,
} from '../host/serve-inspector.js';
export { createInspector } from '../host/create-inspector.js';
export type { CreateInspectorOptions, Inspector } from '../inspector/application/inspector.js';
