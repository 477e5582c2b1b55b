import type { MachineDefinition } from '../../machines/definition.js';

/** A definition as the code that "Import from code" takes in Stately's editor. */
export function statelyCodeOf(definition: MachineDefinition): string {
  const config = JSON.stringify(definition, null, 2).replaceAll('<', '\\u003c');
  return `import { createMachine } from 'xstate';\n\nexport const machine = createMachine(${config});\n`;
}
