// Writes the pages of the reference that come from the source.
import { writeFileSync } from 'node:fs';
import { generate, GENERATED } from './generated-pages.js';

for (const page of GENERATED) {
  writeFileSync(new URL(`../${page}`, import.meta.url), await generate(page));
}
