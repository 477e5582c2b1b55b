import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { digest } from './reader.js';
import { isInside } from '../files.js';
import { applyEdits, dialectEdits, MARK, type Edit } from './dialect.js';
import { Includes, type IncludeSettings } from './includes.js';
import { OWN_HEADERS } from './own-headers.js';
import { readSource, type Source } from './source-text.js';

interface Copy {
  readonly source: Source;
  readonly path: string;
  readonly edits: Edit[];
}

const INCLUDE = /^([ \t]*#[ \t]*)include\b[ \t]*/gm;
/** These registers of the C6000 have values, which our c6x.h gives. */
const LIVE_REGISTER = /^[ \t]*extern\b.*cregister\b.*\b(?:DNUM|TSCL|TSCH)[ \t]*;[ \t]*$/gm;

/**
 * A temporary folder with a copy of each of the user's files, as clang can read it. A copy names
 * its original in a #line, and includes the other copies by their paths.
 */
export class Stage {
  /** Counts the edits that were made after a compilation. */
  revision = 0;
  private readonly folder = realpathSync(mkdtempSync(join(tmpdir(), 'procsync-')));
  private readonly copies = new Map<string, Copy>();
  private readonly includes: Includes;

  constructor(
    private readonly settings: Omit<IncludeSettings, 'generated'>,
    generated: Readonly<Record<string, string>>,
  ) {
    this.includes = new Includes({ ...settings, generated: Object.keys(generated) });
    for (const [name, text] of Object.entries(generated)) this.write(join('include', name), text);
  }

  /** Every source and header that was copied. */
  get sources(): Source[] {
    return [...this.copies.values()].map(({ source }) => source);
  }

  get flags(): string[] {
    // The user's folders serve only an #include of a macro, and __has_include.
    const { folders, project } = this.settings;
    const later = [...new Set([...folders, ...project.sources.map(dirname)])].flatMap((folder) => [
      '-idirafter',
      folder,
    ]);
    return ['-I', join(this.folder, 'include'), '-I', OWN_HEADERS, ...later];
  }

  isOwn(file: string): boolean {
    return [this.folder, OWN_HEADERS, ...this.settings.system].some((folder) =>
      isInside(folder, file),
    );
  }

  /** Copies a file and all that it may include, and gives the path of the copy. */
  add(file: string): string {
    const pending: Copy[] = [];
    const pathOf = (each: string): string => {
      if (!this.copies.has(each)) {
        const path = join(this.folder, `${this.copies.size}.c`);
        const copy = { source: readSource(each, this.settings.reader), path, edits: [] };
        this.copies.set(each, copy);
        pending.push(copy);
      }
      return this.copies.get(each)!.path;
    };
    const path = pathOf(file);
    for (const copy of pending) {
      copy.edits.push(...this.includeEdits(copy.source, pathOf));
      for (const edit of dialectEdits(copy.source)) copy.edits.push(edit);
      this.save(copy);
    }
    return path;
  }

  /** Changes the copy of a file. It gives whether that is news. */
  edit(file: string, editsOf: (source: Source) => Edit[]): boolean {
    const copy = this.copies.get(file);
    const fresh =
      copy &&
      editsOf(copy.source).filter(({ start }) => !copy.edits.some((edit) => edit.start === start));
    if (!copy || !fresh?.length) return false;
    copy.edits.push(...fresh);
    this.save(copy);
    this.revision++;
    return true;
  }

  /** Writes a file of our own, and gives its path. */
  write(name: string, text: string | Buffer): string {
    const path = join(this.folder, name);
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, text);
    return path;
  }

  remove(): void {
    rmSync(this.folder, { recursive: true, force: true });
  }

  private save({ source, path, edits }: Copy): void {
    const head = Buffer.from(`#line 1 ${JSON.stringify(source.file)}\n`);
    writeFileSync(
      path,
      Buffer.concat([head, Buffer.from(`${applyEdits(source.text, edits)}\n`, 'latin1')]),
    );
  }

  /** Only the compiler knows what an #include of a macro names, so that header is read as it is. */
  private computedInclude({ file, code }: Source, start: number, at: number): Edit[] {
    const [operand, macro] = /^(\w+).*/.exec(code.slice(at, at + 1000)) ?? [];
    if (!operand) return [];
    // This one leads into TI's SDK.
    this.settings.reader.isIncomplete ||= macro !== 'DeviceFamily_constructPath';
    const line = `#line ${code.slice(0, at).split('\n').length} ${JSON.stringify(file)}`;
    const missing = [line, `#${missingHeader(operand.trim())}`];
    const lines = [`#ifndef ${macro}`, ...missing, `#elif !__has_include(${operand})`, ...missing];
    const text = [...lines, '#else', `#include ${operand}`, '#endif\n'].join('\n');
    const path = this.write(`${digest(text)}.h`, text);
    return [{ start, end: at + operand.length, text: inBytes(`include "${path}"`) }];
  }

  private includeEdits({ file, text, code }: Source, pathOf: (file: string) => string): Edit[] {
    const edits = [...code.matchAll(INCLUDE)].flatMap(({ 0: head, 1: hash, index }): Edit[] => {
      const at = index + head.length;
      const [operand, quoted, angled] =
        /^(?:"([^"\n]+)"|<([^>\n]+)>)/.exec(text.slice(at, at + 1000)) ?? [];
      if (!operand) return this.computedInclude({ file, text, code }, index + hash!.length, at);
      const name = Buffer.from((quoted ?? angled)!, 'latin1').toString();
      const header = this.includes.find(name, quoted !== undefined, file);
      const directive = !header
        ? missingHeader(name)
        : `include ${'file' in header ? `"${pathOf(header.file)}"` : `<${header.name}>`}`;
      return [{ start: index + hash!.length, end: at + operand.length, text: inBytes(directive) }];
    });
    const registers = [...code.matchAll(LIVE_REGISTER)].map(({ 0: line, index }) => ({
      start: index,
      end: index + line.trimEnd().length,
      text: '#include <c6x.h>',
    }));
    return [...edits, ...registers];
  }
}

function missingHeader(name: string): string {
  return `pragma message ${JSON.stringify(`${MARK}header ${name.replaceAll('\\', '/')}`)}`;
}

function inBytes(text: string): string {
  return Buffer.from(text).toString('latin1');
}
