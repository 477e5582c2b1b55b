export {
  serveInspector,
  type InspectorOptions,
  type ServedInspector,
} from '../host/serve-inspector.js';
