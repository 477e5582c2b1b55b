import { callWatcher } from '../../platforms/live/live-scope.js';
import { isSameLine } from '../../streams/finding.js';
import { show } from '../../base/errors.js';
import type { Site } from '../../base/site.js';
import { MILLISECOND } from '../../base/time.js';
import { literal, plural } from '../../streams/report/text.js';
import { toPlain } from '../../streams/trace/plain.js';
import type { ScheduleEntry } from '../explain/schedule-entry.js';
import { Flows, type Flow } from './flows.js';
import { describeOperation, formatMs, type Operation } from './operation.js';
import { following, type Plan } from './plan.js';
import { Run, type RunContext, type RunObserver } from './run.js';
import type { Driven } from './sandbox.js';
import { userSite } from './user-frames.js';
import { Waits } from './waits.js';

/** A source line costs more than a step, so a longer run is told only this far. */
const STEPS_TOLD = 500;
const RESOURCES_FOLLOWED = 20_000;
const MOST_AWAITS = 6;
const MOST_NEEDS = 12;
const LONGEST_VALUE = 40;

/** Runs a schedule once more, and writes down what happens and where. */
export class Story implements RunObserver {
  readonly run: Run;
  readonly schedule: ScheduleEntry[] = [];
  readonly waits: Waits;
  /** In nanoseconds. */
  endTime = 0;
  private readonly flows: Flows;
  private readonly wanted = new Set<string>();
  private readonly origins = new Map<object, readonly [Flow, Site | undefined]>();
  private readonly awaits: (readonly [promise: object, stack: Error])[] = [];
  private lastStep = -1;
  private resources = 0;

  constructor(
    private readonly context: RunContext,
    plan: Plan,
  ) {
    this.run = new Run(context, following(plan));
    this.run.observer = this;
    this.flows = new Flows(context.sandbox, context.scenario.name);
    this.waits = new Waits(this.flows, (flow, text, site) => this.write(flow, text, site));
  }

  /** What the schedule relies on, beyond the default order. */
  get needs(): string[] {
    return [...this.wanted].slice(0, MOST_NEEDS);
  }

  private get isTold(): boolean {
    return this.run.taken.length <= STEPS_TOLD;
  }

  *tell(): Driven<this> {
    callWatcher.onCall = (scope, id) => this.waits.called(scope, id);
    try {
      yield* this.run.execute();
    } finally {
      callWatcher.onCall = undefined;
      this.waits.close();
    }
    this.endTime = this.run.now * MILLISECOND;
    const untold = this.run.taken.length - STEPS_TOLD;
    if (untold > 0)
      this.schedule.push({ time: this.endTime, thread: null, text: plural(untold, 'more step') });
    return this;
  }

  began(operation: Operation): void {
    const { timer } = operation;
    if (!this.isTold || (timer && this.origins.has(timer))) return;
    const [flow, site] = this.flows.caller(timer ? 'timer' : 'io');
    this.origins.set(timer ?? operation, [flow, site]);
    if (!timer) flow.waits++;
    const what = describeOperation(operation);
    this.write(flow, !timer ? `${what} begins` : timer.immediate ? what : `sets ${what}`, site);
  }

  willStep(moves: readonly Operation[], operation: Operation, lateness: number): void {
    if (!this.isTold) return;
    const { timer } = operation;
    const [flow, site] = this.origins.get(timer ?? operation) ?? [];
    const verb = timer ? 'fires' : 'completes';
    const usual = moves[0]!;
    if (operation !== usual)
      this.need(`${this.name(operation)} ${verb} before ${this.name(usual)}.`);
    if (lateness > 0) this.need(`${this.name(operation)} takes until ${formatMs(this.run.now)}.`);
    if (flow && !timer) flow.waits--;
    this.flows.enter(flow);
    this.lastStep = this.schedule.length;
    this.write(flow, `${describeOperation(operation).replace(/^a /, 'the ')} ${verb}`, site);
  }

  effectEnded(outcome: PromiseSettledResult<unknown>): void {
    const entry = this.schedule[this.lastStep];
    if (!entry || !this.isTold) return;
    let { text } = entry;
    if (outcome.status === 'rejected') text += `, and throws ${brief(outcome.reason)}`;
    else if (outcome.value !== undefined && !(outcome.value instanceof Promise))
      text += ` → ${brief(outcome.value)}`;
    this.schedule[this.lastStep] = { ...entry, text };
  }

  chose(values: readonly unknown[], index: number): void {
    if (!this.isTold) return;
    const [value, site] = [brief(values[index]), userSite()];
    this.write(this.flows.current, `choose → ${value}`, site);
    if (index > 0) this.need(`choose${site ? ` on line ${site.line}` : ''} gives ${value}.`);
  }

  returned(): void {
    this.write(undefined, 'the scenario returns');
  }

  resourceMade(resource: object, isAwait: boolean): void {
    if (this.resources++ >= RESOURCES_FOLLOWED) return;
    this.flows.inherit(resource);
    if (isAwait && this.isTold) this.awaits.push([resource, new Error('here')]);
  }

  /** The lines of the `await`s that never ended, the latest first. */
  openAwaits(): Site[] {
    const sites: Site[] = [];
    for (const [promise, stack] of this.awaits.toReversed()) {
      const site = this.context.sandbox.isPending(promise) ? userSite(stack) : undefined;
      if (site && !sites.some((other) => isSameLine(site, other))) sites.push(site);
      if (sites.length === MOST_AWAITS) break;
    }
    return sites;
  }

  private name(operation: Operation): string {
    const [flow] = this.origins.get(operation.timer ?? operation) ?? [];
    return `${describeOperation(operation)}${flow ? ` in ${flow.name}` : ''}`;
  }

  private need(sentence: string): void {
    this.wanted.add(sentence.replace(/^a /, 'A '));
  }

  private write(flow: Flow | undefined, text: string, site?: Site): void {
    if (!this.isTold) return;
    const time = this.run.now * MILLISECOND;
    this.schedule.push({ time, thread: flow?.name ?? null, text, ...(site && { site }) });
  }
}

function brief(value: unknown): string {
  const text =
    value instanceof Error
      ? `${value.name}: ${value.message}`
      : typeof value === 'object' && value !== null
        ? literal(toPlain(value))
        : show(value);
  return text.length > LONGEST_VALUE ? `${text.slice(0, LONGEST_VALUE - 1)}…` : text;
}
