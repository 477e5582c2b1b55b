import type { Site } from '../base/site.js';
import type { KernelThread } from '../actors/kernel/core.js';
import { nearest } from '../base/nearest.js';
import { storedMap, storedSet, type StoredMap } from '../base/stored-map.js';
import type { Intentions } from '../streams/analyses/intentions.js';
import { isSameLine, type Problem } from '../streams/finding.js';
import { keepsBlock } from './calls/xdc/heap.js';
import type { CoreProgram } from './core-program.js';
import { cureInC } from './cures.js';
import type { Interrupt } from './firmware.js';
import { closureOf, Influence, threadsOf, type Code, type ThreadCode } from './influence.js';
import { signalCycles } from './signal-cycles.js';
import type { Position } from './suspension.js';

/** Something that a run does not drive, in words, and the code that it would run. */
type Source = readonly [words: string, code: Code];

/** Tells the analyses what C has no way to declare, and reports the interrupts that never came. */
export function watchUndriven(
  programs: readonly CoreProgram[],
  given: readonly Interrupt[],
  mayExcuse: (object: string) => boolean,
): void {
  const { bus, analyses, store } = programs[0]!.core.runtime;
  const raised = storedSet<string>(store);
  const stalled = storedMap<string, Site | undefined>(store);
  analyses.hangs.stuck.intentions = new CodeIntentions(programs, stalled, mayExcuse);
  analyses.findings.reword = cureInC;
  bus.on('ready', ({ thread }) => void (raised.has(thread) || raised.add(thread)));
  bus.on('problem', ({ problem: { kind, threads, sites } }) => {
    if (kind === 'waits-for-stub') stalled.set(threads[0]!, sites?.[0]);
  });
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
      const names = programs.flatMap(({ linked }) =>
        linked.image.functions.map(({ name }) => name),
      );
      const guess = nearest(String(interrupt.hwi), names);
      bus.report({
        kind: 'unused-interrupt',
        time: 0,
        threads: [],
        objects: [],
        id: interrupt.text,
        message: `--interrupt ${interrupt.text} raised nothing, because the program made no such Hwi.`,
        cure:
          guess && guess !== interrupt.hwi
            ? `Did you mean ${guess}?`
            : "Give a Hwi's number, its name, or the name of its function.",
      });
    }
  });
}

class CodeIntentions implements Intentions {
  constructor(
    private readonly programs: readonly CoreProgram[],
    /** The threads that have gone round on a stub, and where. */
    private readonly stalled: StoredMap<string, Site | undefined>,
    private readonly mayExcuse: (object: string) => boolean,
  ) {}

  isEndless(id: string): boolean {
    return this.pointsOf(id).find(({ future }) => future !== 'returns')?.future === 'loops';
  }

  isInEndlessLoop(id: string): boolean {
    return this.isEndless(id) && this.pointsOf(id).find(({ loop }) => loop)?.loop === 'endless';
  }

  waitsForStub(id: string): boolean {
    const site = this.stalled.get(id);
    return site !== undefined && isSameLine(site, this.positionOf(id)?.site);
  }

  deadlocks(): Problem[] {
    // What other cores may set going is not followed.
    const [program] = this.programs;
    if (program!.core.runtime.cores.length > 1) return [];
    const threads = threadsOf(program!, { has: () => true });
    const blocked = threads.filter(({ isBlocked }) => isBlocked);
    if (blocked.length < 2) return [];
    const hardware = hardwareOf(program!, threads).map(([, code]) => code);
    return signalCycles(program!, blocked, [
      ...threads.filter(({ isBlocked }) => !isBlocked),
      ...hardware,
    ]);
  }

  keeps(heap: string, block: number): boolean {
    return this.programs.some((program) =>
      keepsBlock(program, heap, block, () =>
        program.reachedFrom(program.linked.variables.map(({ start }) => start)),
      ),
    );
  }

  awaitsAnswer(id: string, object: string, still: ReadonlySet<string>): boolean {
    return this.programs.some((program) => {
      const threads = threadsOf(program, still);
      const own = threads.find((thread) => thread.id === id);
      return own !== undefined && Influence.ofAnswers(program, own, threads).reaches(object);
    });
  }

  undrivenSourceOf(
    object: string,
    still: ReadonlySet<string>,
    mayRestOnStubs: boolean,
  ): string | undefined {
    const cores = this.programs.map((program) => [program, threadsOf(program, still)] as const);
    const among = (
      sourcesIn: (program: CoreProgram, threads: ThreadCode[]) => Source[],
    ): string | undefined =>
      cores.flatMap(
        ([program, threads]) =>
          sourcesIn(program, threads).find(([, code]) =>
            Influence.of(program, code, threads).reaches(object),
          )?.[0] ?? [],
      )[0];
    const source = among(hardwareOf) ?? among((...core) => this.askersIn(...core, true));
    if (source !== undefined || !mayRestOnStubs) return source;
    const asker = among((...core) => this.askersIn(...core, false));
    return asker !== undefined && this.mayExcuse(object) ? asker : undefined;
  }

  private positionOf(id: string): Position | undefined {
    const thread = this.programs[0]!.core.runtime.find(id) as KernelThread | undefined;
    return thread?.record.position as Position | undefined;
  }

  private pointsOf(id: string): Position['points'] {
    return this.positionOf(id)?.points ?? [];
  }

  /** The threads that can still run and that use what a stub gives, or only those that go round on one. */
  private askersIn(program: CoreProgram, threads: ThreadCode[], mustStall: boolean): Source[] {
    return threads.flatMap((thread): Source[] => {
      const { id, functions, isBlocked } = thread;
      const asked = functions
        .map((index) => program.linked.image.functions[index]!.asks)
        .find(Boolean);
      if (mustStall ? !this.stalled.has(id) : isBlocked || asked === undefined) return [];
      return [[`${id}, which goes by ${asked ?? 'a register'}`, thread]];
    });
  }
}

function hardwareOf(program: CoreProgram, threads: ThreadCode[]): Source[] {
  const hwis = program.interrupts.unraised().flatMap(({ id }): Source[] => {
    const thread = threads.find((each) => each.id === id);
    return thread ? [[`the Hwi ${id}, which nothing raises`, thread]] : [];
  });
  const handlers = program.linked.image.functions.flatMap(
    ({ name, isHandler }, index): Source[] => {
      if (!isHandler || program.callbacks.isDriven(name)) return [];
      const code = { functions: closureOf(program, [index]) };
      return [[`${name}, which only hardware or a driver would call`, code]];
    },
  );
  return [...hwis, ...handlers];
}
