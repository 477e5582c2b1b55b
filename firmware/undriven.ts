import type { KernelThread } from '../actors/kernel/core.js';
import { storedSet, type StoredSet } from '../base/stored-map.js';
import type { Intentions } from '../streams/analyses/intentions.js';
import type { CoreProgram } from './core-program.js';
import type { Interrupt } from './firmware.js';
import { Influence } from './influence.js';
import type { Position } from './suspension.js';

/** Something that a run does not drive, in words, and the functions that it would run. */
type Source = readonly [words: string, program: CoreProgram, functions: readonly number[]];

/** Tells the analyses what C has no way to declare, and reports the interrupts that never came. */
export function watchUndriven(
  programs: readonly CoreProgram[],
  given: readonly Interrupt[],
  mayExcuse: (object: string) => boolean,
): void {
  const { bus, analyses, store } = programs[0]!.core.runtime;
  const [raised, stalled] = [storedSet<string>(store), storedSet<string>(store)];
  analyses.hangs.stuck.intentions = new CodeIntentions(programs, stalled, mayExcuse);
  bus.on('ready', ({ thread }) => void (raised.has(thread) || raised.add(thread)));
  bus.on(
    'problem',
    ({ problem: { kind, threads } }) => kind === 'waits-for-stub' && stalled.add(threads[0]!),
  );
  bus.on('stop', ({ reason }) => {
    if (reason === 'failed') return;
    for (const { id, name, intNum } of programs.flatMap(({ interrupts }) =>
      interrupts.unraised(),
    )) {
      if (raised.has(id)) continue;
      bus.report({
        kind: 'unraised-hwi',
        time: 0,
        threads: [id],
        objects: [],
        message: `Nothing raised the Hwi ${id}${intNum ? `, number ${intNum}` : ''}, so its code did not run.`,
        cure: `Say when it comes, as in --interrupt ${intNum || name}=1ms.`,
      });
    }
    for (const interrupt of given) {
      if (programs.some(({ interrupts }) => interrupts.isUsed(interrupt))) continue;
      bus.report({
        kind: 'unused-interrupt',
        time: 0,
        threads: [],
        objects: [],
        id: interrupt.text,
        message: `--interrupt ${interrupt.text} raised nothing, because the program made no such Hwi.`,
        cure: "Give a Hwi's number, its name, or the name of its function.",
      });
    }
  });
}

class CodeIntentions implements Intentions {
  constructor(
    private readonly programs: readonly CoreProgram[],
    /** The threads that go round on a stub. */
    private readonly stalled: StoredSet<string>,
    private readonly mayExcuse: (object: string) => boolean,
  ) {}

  isEndless(id: string): boolean {
    const thread = this.programs[0]!.core.runtime.find(id) as KernelThread | undefined;
    const points = (thread?.record.position as Position | undefined)?.points ?? [];
    return points.find(({ future }) => future !== 'returns')?.future === 'loops';
  }

  awaitsAnswer(id: string, object: string): boolean {
    return this.programs.some((program) => {
      const own = Influence.threadsOf(program).find((thread) => thread.id === id);
      return own !== undefined && Influence.ofAnswers(program, own).reaches(object);
    });
  }

  undrivenSourceOf(object: string, mayRestOnStubs: boolean): string | undefined {
    const among = (sourcesIn: (program: CoreProgram) => Source[]): string | undefined =>
      this.programs
        .flatMap(sourcesIn)
        .find(([, program, roots]) => Influence.of(program, roots).reaches(object))?.[0];
    const source =
      among((program) => this.hardwareOf(program)) ??
      among((program) => this.askersIn(program, true));
    if (source !== undefined || !mayRestOnStubs) return source;
    const asker = among((program) => this.askersIn(program, false));
    return asker !== undefined && this.mayExcuse(object) ? asker : undefined;
  }

  private hardwareOf(program: CoreProgram): Source[] {
    const { functions: pointers, image } = program.linked;
    const hwis = program.interrupts.unraised().map(({ id, pointer }): Source => {
      return [`the Hwi ${id}, which nothing raises`, program, [pointers.get(pointer) ?? []].flat()];
    });
    const handlers = image.functions.flatMap(({ name, isHandler }, index): Source[] =>
      isHandler ? [[`${name}, which only hardware or a driver would call`, program, [index]]] : [],
    );
    return [...hwis, ...handlers];
  }

  /** The threads that can still run and that use what a stub gives, or only those that go round on one. */
  private askersIn(program: CoreProgram, mustStall: boolean): Source[] {
    return Influence.threadsOf(program).flatMap(({ id, functions, isBlocked }): Source[] => {
      const stub = functions
        .map((index) => program.linked.image.functions[index]!.asks)
        .find(Boolean);
      if (mustStall ? !this.stalled.has(id) : isBlocked || stub === undefined) return [];
      return [
        [`${id}, which goes by ${stub ? `the stub ${stub}` : 'a register'}`, program, functions],
      ];
    });
  }
}
