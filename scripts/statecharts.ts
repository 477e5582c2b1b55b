// Writes docs/reference/statecharts.md from the machines that the package exports.
import { writeFileSync } from 'node:fs';
import { statechartsPage } from './statecharts-page.js';

writeFileSync(
  new URL('../docs/reference/statecharts.md', import.meta.url),
  await statechartsPage(),
);
