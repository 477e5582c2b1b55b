import type { Site } from '../../base/site.js';
import type { Shape } from '../image.js';

const ENCODINGS: Readonly<Record<string, 'signed' | 'float'>> = {
  DW_ATE_signed: 'signed',
  DW_ATE_signed_char: 'signed',
  DW_ATE_float: 'float',
};

/** A module's metadata: the lines of its instructions, and the types of its variables. */
export class DebugInfo {
  private readonly nodes = new Map<string, string>();
  private readonly shapes = new Map<string | undefined, number>();

  add(line: string): void {
    const at = line.indexOf(' = ');
    this.nodes.set(line.slice(0, at), line.slice(at + 3));
  }

  /** Of a location or of a variable. */
  siteOf(node: string | undefined): Site | undefined {
    const line = Number(this.field(node, 'line'));
    const file = this.field(node, 'file') ?? this.field(this.field(node, 'scope'), 'file');
    if (!line || !file) return undefined;
    const [name = '', folder = ''] = ['filename', 'directory'].map((key) => this.text(file, key));
    const path = /^([a-z]:)?[\\/]/i.test(name) ? name : `${folder}/${name}`;
    return { file: normal(path), line, column: Number(this.field(node, 'column') ?? 1) };
  }

  /** `node` is what a global has attached. Its type goes into `shapes`. */
  variableOf(node: string | undefined, shapes: Shape[]): { site?: Site; shape?: number } {
    const variable = this.field(node, 'var');
    if (!variable) return {};
    return {
      site: this.siteOf(variable),
      shape: this.shapeOf(this.field(variable, 'type'), shapes),
    };
  }

  private shapeOf(type: string | undefined, shapes: Shape[]): number {
    if (!this.shapes.has(type)) this.shapes.set(type, this.addShape(type, shapes));
    return this.shapes.get(type)!;
  }

  private addShape(type: string | undefined, shapes: Shape[]): number {
    const [tag, base] = [this.field(type, 'tag'), this.field(type, 'baseType')];
    const size = Number(this.field(type, 'size') ?? 0) / 8;
    const add = (shape: Shape): number => shapes.push(shape) - 1;
    const elements = this.nodes.get(this.field(type, 'elements') ?? '')?.match(/!\d+/g) ?? [];
    if (tag === 'DW_TAG_pointer_type') return add({ kind: 'pointer', size });
    if (tag === 'DW_TAG_array_type') {
      return elements.reduceRight(
        (element, range) => {
          const count = Math.max(0, Number(this.field(range, 'count')) || 0);
          return add({ kind: 'array', size: count * shapes[element]!.size, element });
        },
        this.shapeOf(base, shapes),
      );
    }
    if (tag === 'DW_TAG_structure_type' || tag === 'DW_TAG_union_type') {
      const fields = elements
        .filter((member) => this.field(member, 'extraData') === undefined)
        .map((member) => {
          const offset = Number(this.field(member, 'offset') ?? 0) / 8;
          const shape = this.shapeOf(this.field(member, 'baseType'), shapes);
          return [this.text(member, 'name') ?? '', offset, shape] as const;
        });
      return add({ kind: 'struct', size, fields });
    }
    if (base?.startsWith('!')) return this.shapeOf(base, shapes);
    return add({ kind: ENCODINGS[this.field(type, 'encoding') ?? ''] ?? 'unsigned', size });
  }

  private field(node: string | undefined, key: string): string | undefined {
    const text = this.nodes.get(node ?? '') ?? '';
    const at = Math.max(text.indexOf(`(${key}: `), text.indexOf(` ${key}: `));
    return at < 0 ? undefined : /^("[^"]*"|[^,)]*)/.exec(text.slice(at + key.length + 3))![0];
  }

  /** LLVM writes each byte that is not plain ASCII as `\` and two digits. */
  private text(node: string, key: string): string | undefined {
    const quoted = this.field(node, key)?.slice(1, -1).replaceAll('%', '%25');
    const escaped = quoted?.replaceAll(
      /\\(\\|\w\w)/g,
      (_, code) => `%${code === '\\' ? '5C' : code}`,
    );
    return (
      escaped &&
      new URLSearchParams(`v=${escaped.replaceAll(/[+&]/g, encodeURIComponent)}`).get('v')!
    );
  }
}

function normal(path: string): string {
  const parts: string[] = [];
  for (const part of path.split(/[\\/]/)) {
    if (part === '..') parts.pop();
    else if (part !== '.') parts.push(part);
  }
  return parts.join('/');
}
