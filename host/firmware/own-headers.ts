import { readdirSync } from 'node:fs';
import { sep } from 'node:path';
import { fileURLToPath } from 'node:url';

export const OWN_HEADERS = fileURLToPath(
  new URL('firmware/include', import.meta.resolve('procsync')),
);

let own: string[] | undefined;

/** As a program includes them. */
export function ownHeaders(): string[] {
  return (own ??= headersIn(OWN_HEADERS));
}

export function headersIn(folder: string): string[] {
  return readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .filter((name) => name.endsWith('.h'))
    .map((name) => name.replaceAll(sep, '/'))
    .sort();
}
