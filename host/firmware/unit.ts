import { isUsersError } from './infer/mistakes.js';
import type { Stub } from '../../firmware/image.js';
import { fileName } from '../../streams/report/text.js';
import { parseDiagnostics, userSiteOf, type Diagnostic } from './diagnostics.js';
import { MARK, PRELUDE } from './dialect.js';
import type { Guesses } from './infer/guesses.js';
import { builtIn } from './infer/known-names.js';
import { calledIn, learnNames, learnUses, lineFor, type Learner } from './infer/learn.js';
import { Tokens } from './infer/tokens.js';
import { repair } from './repairs.js';
import type { Stage } from './stage.js';
import type { Toolchain } from './toolchain.js';

export interface Compiler {
  readonly toolchain: Toolchain;
  readonly flags: readonly string[];
  readonly stage: Stage;
  readonly guesses: Guesses;
  readonly generated: Learner['generated'];
  readonly ownNames: Learner['ownNames'];
}

/** One file of C, which is compiled again until nothing more can be learnt of what it lacks. */
export class SourceUnit {
  /** From the last attempt, if that had no error. */
  ir: string | undefined;
  /** It would not compile with its headers either. */
  hasMistake = false;
  private diagnostics: Diagnostic[] = [];
  private tokens: Tokens | undefined;
  private attempted: string | undefined;
  private readonly path: string;
  private readonly guessed = new Set<string>();
  private readonly supplied = new Set<string>();
  private readonly called = new Set<string>();

  constructor(
    readonly file: string,
    private readonly compiler: Compiler,
  ) {
    this.path = compiler.stage.add(file);
  }

  get errors(): Diagnostic[] {
    return this.diagnostics.filter(({ isError }) => isError);
  }

  get missing(): string[] {
    return this.marks.filter(({ kind }) => kind === 'header').map(({ name }) => name);
  }

  get stubs(): Stub[] {
    return [
      ...this.marks,
      ...[...this.guessed].flatMap((name) => this.compiler.guesses.stubOf(name) ?? []),
    ];
  }

  /** How much is declared before it. */
  get known(): number {
    return this.guessed.size + this.supplied.size;
  }

  /** Whether another attempt could end differently. */
  get isStale(): boolean {
    return this.attempted !== this.signature();
  }

  async attempt(): Promise<void> {
    const { toolchain, flags, stage } = this.compiler;
    this.attempted = this.signature();
    const prelude = stage.write(`${fileName(this.path)}.h`, this.prelude());
    const args = [...flags, '-include', prelude, this.path, '-o', '-'];
    const { status, stdout, stderr } = await toolchain.clang(['-S', '-emit-llvm', ...args]);
    this.ir = status === 0 ? withMainGivingZero(stdout) : undefined;
    this.diagnostics = parseDiagnostics(stderr);
    if (status !== 0 && this.errors.length === 0) {
      const message = stderr.trim().split('\n')[0] ?? '';
      this.diagnostics.push({ isError: true, message, site: undefined, notes: [], includedAt: [] });
    }
    const isGuessable = status !== 0 && this.missing.length > 0;
    this.tokens = isGuessable
      ? new Tokens((await toolchain.clang(['-E', ...args])).stdout)
      : undefined;
  }

  /** From the last attempt's diagnostics. */
  learnNames(): void {
    const { guesses, stage } = this.compiler;
    const { learner } = this;
    for (const name of calledIn(this.diagnostics)) {
      if (this.called.has(name) || guesses.defined.functions.includes(name)) continue;
      this.called.add(name);
      const line = learner.missing.length > 0 ? lineFor(name, learner) : builtIn(name);
      if (line) this.supplied.add(line);
    }
    for (const error of this.errors) {
      const line = repair(error, stage);
      if (line) this.supplied.add(line);
    }
    if (this.tokens) learnNames(this.diagnostics, this.tokens, learner, guesses);
  }

  /** The errors again, with exact places among the tokens. It gives what learns from them. */
  async locateErrors(): Promise<() => void> {
    const { tokens, compiler } = this;
    if (!tokens) return () => {};
    const args = [...compiler.flags, '-fsyntax-only', '-x', 'cpp-output', '-'];
    const { stderr } = await compiler.toolchain.clang(args, tokens.text);
    const errors = parseDiagnostics(stderr).filter(({ isError }) => isError);
    this.hasMistake = errors.slice(0, 1).some((first) => isUsersError(first, tokens, this.guessed));
    return () => learnUses(errors, tokens, this.learner, compiler.guesses);
  }

  private get learner(): Learner {
    const { generated, ownNames } = this.compiler;
    return {
      missing: this.missing,
      guessed: this.guessed,
      supplied: this.supplied,
      generated,
      ownNames,
    };
  }

  /** The missing headers and the assembly that the compiler came to. */
  private get marks(): Stub[] {
    return this.diagnostics.flatMap((diagnostic): Stub[] => {
      if (!diagnostic.message.startsWith(MARK)) return [];
      const [, kind, name = ''] = /:(\w+) (.*)/.exec(diagnostic.message)!;
      const site = userSiteOf(diagnostic, (file) => this.compiler.stage.isOwn(file));
      if (kind === 'header') return [{ kind, name, site }];
      return [
        { kind: 'statement', name: site ? `${fileName(site.file)}:${site.line}` : name, site },
      ];
    });
  }

  private prelude(): string {
    const { guesses } = this.compiler;
    // What one file has shown to be a register is one in all.
    const registers = [...this.called].filter((name) => guesses.kindOf(name) === 'register');
    const declarations = guesses.declare([...this.guessed, ...registers]);
    return [PRELUDE, ...this.supplied, ...declarations, ''].join('\n');
  }

  private signature(): string {
    return `${this.compiler.stage.revision} ${this.prelude()}`;
  }
}

/** A main that runs to its end gives 0, which the compiler does not see to under another name. */
function withMainGivingZero(ir: string): string {
  const start =
    /^define .*@procsync_main\(.*\n.*\n  %retval = alloca i32.*\n(?:.* = alloca .*\n)*/m;
  const pointer = ir.includes('i32* %retval') ? 'i32*' : 'ptr';
  return ir.replace(start, (lines) => `${lines}  store i32 0, ${pointer} %retval, align 4\n`);
}
