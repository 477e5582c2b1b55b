// What the files of a Code Composer project say of its build.
import { join, resolve } from 'node:path';
import { ensureString } from 'ensure-string';
import type { Reader } from './reader.js';

export interface BuildSettings {
  readonly root: string;
  readonly include: readonly string[];
  readonly define: readonly string[];
  readonly excluded: readonly string[];
  /** Files and folders that lie elsewhere, each with the path that it has within the project. */
  readonly linked: readonly { readonly path: string; readonly as: string }[];
  readonly platform?: string | undefined;
  readonly target?: string | undefined;
  readonly device?: string | undefined;
}

const ENTITIES: Record<string, string> = { quot: '"', apos: "'", lt: '<', gt: '>', amp: '&' };

/** Those of its first configuration, which is Debug unless the user added one before it. */
export function buildSettingsOf(root: string, reader: Reader): BuildSettings | undefined {
  const textOf = (name: string): string | undefined => {
    const found = reader.find(join(root, name));
    if (found?.kind !== 'file') return undefined;
    return ensureString(reader.read(found.path, 'the project file'));
  };
  const xml = textOf('.cproject')?.split('</cconfiguration>')[0];
  if (xml === undefined) return undefined;
  const pathsOf = (text: string): string[] => {
    const path = expand(text, root);
    const found = path === undefined ? undefined : reader.find(path);
    return found ? [found.path] : [];
  };
  const links = elements(textOf('.project') ?? '', 'link');
  return {
    root,
    include: valuesOf(xml, /compilerID\.INCLUDE_PATH$|compiler\.option\.include\.paths$/).flatMap(
      pathsOf,
    ),
    define: valuesOf(xml, /compilerID\.DEFINE$|\.def\.symbols$/)
      .map((text) => text.replace(/^"(.*)"$/, '$1').replaceAll('\\"', '"'))
      .filter((text) => /^[a-z_]\w*(=|$)/i.test(text) && !text.includes('${')),
    excluded: elements(xml, 'entry').flatMap((entry) =>
      (attribute(entry, 'excluding')?.split('|') ?? [])
        .filter(Boolean)
        .map((name) => resolve(root, attribute(entry, 'name') ?? '', name)),
    ),
    linked: links.flatMap((link) => {
      const [name = '', location = ''] = [/<name>(.*?)</, /<location(?:URI)?>(.*?)</].map(
        (pattern) => unescaped(pattern.exec(link)?.[1] ?? '').replaceAll('%20', ' '),
      );
      const paths = pathsOf(location.replace(/^[A-Z][\w-]+(?=\/)/, '${$&}'));
      return name && location ? paths.map((path) => ({ path, as: resolve(root, name) })) : [];
    }),
    platform: valuesOf(xml, /\.tool\.PLATFORM$/).find(isPlain),
    target: valuesOf(xml, /\.tool\.TARGET$/).find(isPlain),
    device: /DEVICE_CONFIGURATION_ID=([^"]*)/.exec(xml)?.[1]?.split('.').at(-1) || undefined,
  };
}

function isPlain(text: string): boolean {
  return /^[\w.:]+$/.test(text);
}

/** None if it lies in a product that is installed elsewhere, or on another machine. */
function expand(text: string, root: string): string | undefined {
  const path = text
    .replaceAll('"', '')
    .replaceAll('\\', '/')
    .replace(/^\$\{workspace_loc:\/?\$\{ProjName\}(.*)\}/, '.$1')
    .replace(/^\$\{workspace_loc:\/?(.*)\}/, '../$1')
    .replace(/^\$\{(PROJECT_ROOT|PROJECT_LOC|ProjDirPath)\}/, '.')
    .replace(/^\$\{WORKSPACE_LOC\}/i, '..')
    .replace(
      /^\$\{PARENT-(\d)-PROJECT_LOC\}/,
      (_, count: string) => `${'../'.repeat(Number(count))}.`,
    );
  if (/\$\{|^\/|^\w+:/.test(path)) return undefined;
  // A plain path counts from the build's folder, such as Debug.
  return resolve(root, text.includes('${') ? '.' : 'Debug', path);
}

function valuesOf(xml: string, kind: RegExp): string[] {
  return elements(xml, 'option')
    .filter((option) => kind.test(attribute(option, 'superClass') ?? ''))
    .flatMap((option) =>
      [...option.matchAll(/\svalue="([^"]*)"/g)].map(([, text]) => unescaped(text!)),
    );
}

function elements(xml: string, name: string): string[] {
  return xml
    .split(new RegExp(`<${name}(?=[\\s>])`))
    .slice(1)
    .map((rest) => /^(?:"[^"]*"|[^">])*\/>/.exec(rest)?.[0] ?? rest.split(`</${name}>`)[0]!);
}

function attribute(element: string, name: string): string | undefined {
  const text = new RegExp(`\\s${name}="([^"]*)"`).exec(element)?.[1];
  return text && unescaped(text);
}

function unescaped(text: string): string {
  return text.replace(/&(\w+);/g, (entity, name: string) => ENTITIES[name] ?? entity);
}
