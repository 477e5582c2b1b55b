import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

/** The end of an inferred `StateMachine<…>`: its state schema, and then its transitions' meta. */
const TRANSITION_META = /\}, import\("xstate"\)\.MetaObject>/g;

/**
 * The compiler spells out every type argument of a machine, and XState before 5.33 has one fewer.
 * That last one is at its default, so the type is the same without it.
 */
export function suitOlderXState(folder) {
  for (const name of readdirSync(folder, { recursive: true })) {
    if (!name.endsWith('.d.ts')) continue;
    const text = readFileSync(join(folder, name), 'utf8');
    const suited = text.replaceAll(TRANSITION_META, '}>');
    if (suited !== text) writeFileSync(join(folder, name), suited);
  }
}
