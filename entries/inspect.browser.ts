import {
  inspectApplication,
  type CreateInspectorOptions,
  type Inspector,
} from '../inspector/application/inspector.js';
import { openPanel } from '../inspector/application/panel.js';

export function createInspector(options: CreateInspectorOptions = {}): Inspector {
  return inspectApplication(options, openPanel);
}
