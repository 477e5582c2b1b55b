// Types that are made up from their use.
import type { Tokens } from './tokens.js';

/**
 * Each begins as a scalar, and grows as its uses are seen. Every scalar is an enum of its own and
 * every struct has a tag, so that a message of the compiler tells which one it means.
 */
export interface Shape {
  readonly tag: string;
  readonly parent: Shape | undefined;
  kind: 'scalar' | 'struct' | 'array' | 'pointer' | 'function';
  readonly members: Map<string, Shape>;
  element?: Shape;
  length: number;
  /** The one that stands in its place. */
  same?: Shape;
  /** It is a type's own, and not a variable's or a member's, so it cannot be an array. */
  readonly isNamed: boolean;
}

/** Of an array whose length is not known. */
export const LENGTH = 32;
const LONGEST = 4096;

export class Shapes {
  private readonly byTag = new Map<string, Shape>();

  /** `tag` is the user's, as in `struct stat`. */
  create(options: { parent?: Shape; isNamed?: boolean; tag?: string } = {}): Shape {
    const { parent, isNamed = false, tag = `procsync_${this.byTag.size}` } = options;
    const shape: Shape = { tag, parent, kind: 'scalar', members: new Map(), length: 1, isNamed };
    this.byTag.set(tag, shape);
    return shape;
  }

  /** The one that a type in a message is, or points to. */
  in(type: string): Shape | undefined {
    const tags = type.match(/procsync_\d+|(struct|union) \w+/g) ?? [];
    return tags
      .map((tag) => this.byTag.get(tag.replace(/^\w+ (?=procsync_)/, '')))
      .findLast(Boolean);
  }

  become(shape: Shape, kind: Shape['kind']): void {
    if (shape.kind !== 'scalar' && !(shape.kind === 'array' && kind === 'pointer')) return;
    shape.kind = kind === 'array' && shape.isNamed ? 'pointer' : kind;
    if (kind === 'array' || kind === 'pointer') shape.element ??= this.create({ parent: shape });
  }

  /** Grows a shape by the members, subscripts and calls from a token on. Gives where they end. */
  follow(start: Shape, tokens: Tokens, from: number): [shape: Shape, end: number] {
    let [shape, at] = [start, from];
    for (;;) {
      const word = tokens.at(at);
      if (word === '(' && shape !== start) this.become(shape, 'function');
      if (word === '[' || word === '->') {
        this.become(shape, 'array');
        const index = Number(tokens.at(at + 1).replace(/[ul]+$/i, '')) || 0;
        if (word === '[')
          shape.length = Math.min(LONGEST, Math.max(LENGTH, shape.length, index + 1));
        shape = shape.element ?? shape;
      }
      if (word === '[') at = tokens.partner(at) + 1;
      else if ((word === '.' || word === '->') && tokens.isName(at + 1)) {
        shape = this.memberOf(shape, tokens.at(at + 1));
        at += 2;
      } else return [shape, at];
    }
  }

  /** Likewise, from the name of a member. */
  followMember(shape: Shape, tokens: Tokens, at: number): void {
    if (!tokens.isName(at)) return;
    const member = this.memberOf(shape, tokens.at(at));
    if (tokens.at(at + 1) === '(') this.become(member, 'function');
    else this.follow(member, tokens, at + 1);
  }

  /** Likewise, by the designators between a pair of braces. */
  initialise(shape: Shape, tokens: Tokens, open: number): void {
    for (let at = open + 1; at < tokens.partner(open); at = Math.max(at, tokens.partner(at)) + 1) {
      if (!/^[.[]$/.test(tokens.at(at)) || !/^[{,]$/.test(tokens.at(at - 1))) continue;
      const [member, end] = this.follow(shape, tokens, at);
      if (tokens.at(end + 1) === '{') this.initialise(member, tokens, end + 1);
    }
  }

  /** Makes a scalar the same type as a struct, unless the struct holds it. */
  equate(scalar: Shape, struct: Shape): void {
    if (!holds(struct, scalar)) scalar.same ??= struct;
  }

  /** Adds to `lines` what defines it, and gives how to declare `name` with it. */
  declare(shape: Shape, name: string, lines: Set<string>): string {
    if (shape.same) return this.declare(shape.same, name, lines);
    const { tag, kind, element, members, parent } = shape;
    if (kind === 'function') return `int (*${name})()`;
    if (kind === 'pointer') return this.declare(element!, `(*${name})`, lines);
    if (kind === 'array') return this.declare(element!, `${name}[${shape.length}]`, lines);
    if (kind === 'scalar') {
      // What a pointer of unknown type points to may be as small as a byte.
      const size = parent?.kind === 'pointer' ? '__attribute__((packed)) ' : '';
      lines.add(`enum ${size}${tag} { ${tag}_ = ${size ? 255 : -1} };`);
      return `enum ${tag} ${name}`;
    }
    const type = tag.includes(' ') ? tag : `struct ${tag}`;
    const fields = [...members].map(([key, member]) => `${this.declare(member, key, lines)};`);
    lines.add(`${type} { ${fields.join(' ') || 'int procsync_unused;'} };`);
    return `${type} ${name}`;
  }

  private memberOf(shape: Shape, name: string): Shape {
    if (shape.same) return this.memberOf(shape.same, name);
    this.become(shape, 'struct');
    if (!shape.members.has(name)) shape.members.set(name, this.create({ parent: shape }));
    return shape.members.get(name)!;
  }
}

function holds(outer: Shape, inner: Shape): boolean {
  const parts = [outer.same, outer.element, ...outer.members.values()];
  return outer === inner || parts.some((part) => part !== undefined && holds(part, inner));
}
