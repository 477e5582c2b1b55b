// Lists the identifiers in a folder of TI's pages that docs/reference/ti-names.md does not map.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { root } from './root.js';

const MODULE = 'Gate[A-Za-z]+|Heap(?:Buf|Mem)MP|Ipc|SemProcess';
const IDENTIFIER = new RegExp(
  `\\b(?:(?:${MODULE}|QUE)(?:[_.][\\w$]+)+|[A-Z][A-Za-z]+_[A-Za-z]\\w*|RTCReport|DbgPrintf)`,
  'g',
);

const [folder] = process.argv.slice(2);
if (folder === undefined) {
  console.error('Usage: node scripts/check-ti-names.js <folder of pages as text>');
  process.exit(2);
}

const asInC = (name) => name.replaceAll('.', '_');
const rows = readFileSync(join(root, 'docs/reference/ti-names.md'), 'utf8').match(/^\|[^|]*/gm);
const mapped = new Set(rows.flatMap((row) => row.match(/(?<=`)[^`, ]+(?=`)/g) ?? []).map(asInC));
const isMapped = (name) =>
  [name, name.replace(/^[^_]+/, '*'), `Ipc_${name}`].some((each) => mapped.has(each));

const pages = readdirSync(folder).map((file) => readFileSync(join(folder, file), 'utf8'));
const names = new Set(pages.flatMap((page) => page.match(IDENTIFIER) ?? []).map(asInC));
const missing = [...names].filter((name) => !/_(h|xdc)$/.test(name) && !isMapped(name));
console.log(`${names.size} identifiers, ${missing.length} unmapped ${missing.join(' ')}`.trim());
process.exitCode = missing.length > 0 || names.size === 0 ? 1 : 0;
