import { isStuck, sitesAt, type Cause } from '../analyses/causes.js';
import type { ThreadRecord } from '../analyses/threads.js';
import { listOf } from '../../base/errors.js';
import type { Problem } from '../finding.js';
import { formatCall } from '../report/call.js';
import { literal } from '../report/text.js';
import { formatTime } from '../../base/time.js';
import { toPlain } from '../trace/plain.js';
import type { IpcTables } from './tables.js';
import type { Failure } from './failures.js';
import { eventIdOf } from './listeners.js';
import type { Wait } from './waits.js';

/** A thread that has made so many other calls since one failed is not in a loop that retries it. */
const MOVED_ON = 20;
const GIVES_UP = new Set<Problem['kind']>(['exception', 'abort', 'assertion']);

/** The failed calls and absent processors behind a wait that never ends, or behind an exception. */
export function explain(run: IpcTables, problem: Problem): Cause[] {
  const victims = problem.threads.flatMap((id) => run.kernel.threads.find(id) ?? []);
  if (GIVES_UP.has(problem.kind)) return victims.flatMap((each) => lastCall(run, each, problem));
  if (!isStuck(problem.kind)) return [];
  const failures = run.failures.list().filter((each) => !isRetried(run, each));
  return victims.flatMap((victim) => [
    ...failures.flatMap((failure) => blameFailure(run, failure, victim) ?? []),
    ...blameDownProcessors(run, victim, problem),
    ...remotesAwaitedBy(run, victim).flatMap(
      (id) => run.kernel.locks?.stuckOn(id, problem.time ?? 0) ?? [],
    ),
  ]);
}

/** A wait is no finding at a cut, unless the event that would have ended it was refused for good. */
export function reportIgnoredStatuses(run: IpcTables): void {
  const { failures, kernel, bus } = run;
  for (const failure of failures.list()) {
    const { call, thread, time, isOvertaken } = failure;
    const isActive = thread.isRunnable || thread.wait?.timeout !== undefined;
    const mayRetry = thread.info.kind !== 'task' && thread.info.kind !== 'main';
    if (call.name !== 'sendEvent' || isOvertaken || mayRetry) continue;
    if (isActive && failures.callsSince(failure) < MOVED_ON) continue;
    for (const victim of kernel.threads.all) {
      const { id, info, wait } = victim;
      if (wait?.on === undefined || wait.timeout !== undefined) continue;
      const cause = blameFailure(run, failure, victim);
      if (info.daemon || kernel.hangs.explained.has(id) || !cause?.isCertain) continue;
      bus.report({
        kind: 'ignored-status',
        id: failure.status,
        time,
        threads: [thread.id, id],
        objects: [wait.on],
        sites: [...(cause.sites ?? []), ...kernel.findings.sitesOf([id])],
        message: `${cause.words}\n${id} still waited on ${wait.on} when the run was cut.`,
        cure: cause.cure,
      });
    }
  }
}

/** Its thread is known to be in a loop over it, which the wait graph tells of. */
function isRetried({ waits }: IpcTables, { thread, call }: Failure): boolean {
  return call.name !== 'sendEvent' && waits.of(thread, false).length > 0;
}

function lastCall(run: IpcTables, thread: ThreadRecord, problem: Problem): Cause[] {
  // Only an exception's id is a status.
  const { id, cure } = problem.kind === 'exception' ? problem : { ...problem, id: undefined };
  const failure = run.failures.latestOf(thread);
  if (!failure) return [];
  if (id === undefined ? run.failures.callsSince(failure) > 0 : id !== failure.status) return [];
  const { call, status, site } = failure;
  const what = `${id === undefined ? 'Its last call, ' : ''}${spell(failure)}${id === undefined ? ',' : ''} gave ${status}`;
  const miss = run.names.missOf(thread.id, call.args[0]);
  const sites = sitesAt(thread.id, site);
  if (!miss) return [{ words: `${what}.`, cure, sites, isCertain: false }];
  const diagnosis = run.names.diagnose(miss, false);
  const { downProcessors } = run.kernel;
  const down = diagnosis.isMissing
    ? downProcessors.list().map((each) => downProcessors.explanationOf(each))
    : [];
  const words = [`${what}: ${diagnosis.why}.`, ...down].join(' ');
  return [{ words, cure: diagnosis.cure, sites, isCertain: true }];
}

function blameFailure(run: IpcTables, failure: Failure, victim: ThreadRecord): Cause | undefined {
  const { call, thread, status, time, tries, site } = failure;
  if (call.name === 'sendEvent') return blameSend(run, failure, victim);
  if (!bearsOn(run, failure, victim)) return undefined;
  return {
    words: `${thread.id} called ${spell(failure)} at ${formatTime(time)}, which gave ${status}, and ${afterwards(tries)}.`,
    cure: `If ${victim.id} depends on that call, see that it succeeds${tries > 1 ? '' : ': act on its status'}.`,
    sites: sitesAt(thread.id, site),
    isCertain: false,
  };
}

/** Whether the call, had it succeeded, would have been a step towards waking the victim. */
function bearsOn(run: IpcTables, { call, thread }: Failure, victim: ThreadRecord): boolean {
  const { blocks, listeners } = run;
  const queue = blocks.queue(victim.wait?.on ?? victim.spin?.on);
  const [subject] = call.args;
  switch (call.name) {
    case 'MessageQ.put':
      return queue !== undefined && blocks.queues.get(subject as number) === queue;
    case 'MessageQ.open':
      return queue?.id === `${victim.processor.id}.MessageQ:${String(subject)}`;
    case 'MessageQ.alloc':
      return queue !== undefined && (queue.writer ?? thread.id) === thread.id && thread !== victim;
    case 'registerEvent':
    case 'registerEventSingle': {
      const object = signalAwaitedBy(run, victim);
      const isLocal = object !== undefined && thread.processor === victim.processor;
      return isLocal && listeners.wakes(undefined, victim, object) !== 'no';
    }
    case 'attach':
    case 'detach':
    case 'start': {
      const isAwaited = remotesAwaitedBy(run, victim).includes(thread.processor.id);
      return isAwaited && (subject === undefined || subject === victim.processor.id);
    }
    default:
      return false;
  }
}

function blameSend(run: IpcTables, failure: Failure, victim: ThreadRecord): Cause | undefined {
  const { listeners } = run;
  const { call, thread, status, time, tries, site, isOvertaken } = failure;
  const [from, to, eventId] = [thread.processor.id, listeners.remoteOf(call), eventIdOf(call.args)];
  const object = signalAwaitedBy(run, victim);
  if (to !== victim.processor.id || object === undefined) return undefined;
  const subscription = listeners.find(from, to, eventId);
  const wakes = listeners.wakes(subscription, victim, object);
  if (wakes === 'no') return undefined;
  const others = listeners.on(to).filter((each) => each.from === from);
  let why = '';
  let cure = `${tries > 1 ? 'Keep trying' : 'Act on the status of sendEvent, and send again'} until it gives S_SUCCESS, or have ${to} say when it is ready.`;
  if (!subscription) {
    const ids = listOf(others.map((each) => String(each.eventId)));
    why = ` ${to} never registered for that event from ${from}${ids && `, only for ${ids}`}.`;
    cure = `Have ${to} register for the event that ${from} sends, before it waits.`;
  } else if (subscription.registration.time >= time && status === 'E_EVTNOTREGISTERED') {
    why = ` ${to} had not registered for it yet.`;
  }
  const isCertain = wakes === 'yes' && !isOvertaken;
  return {
    words: `${thread.id} sent event ${eventId} to ${to} at ${formatTime(time)}, but sendEvent gave ${status}, and ${afterwards(tries)}.${why}`,
    cure: isCertain ? cure : `That event may be the one to wake ${victim.id}. ${cure}`,
    sites: sitesAt(thread.id, site),
    isCertain,
  };
}

/** The processors that are down, and that the problem does not tell of already. */
function blameDownProcessors(run: IpcTables, victim: ThreadRecord, { message }: Problem): Cause[] {
  const { listeners, blocks, kernel } = run;
  const { downProcessors } = kernel;
  const down = downProcessors
    .list()
    .filter((id) => !message.includes(downProcessors.explanationOf(id)!));
  const on = victim.wait?.on ?? victim.spin?.on;
  const waits = waitsOf(run, victim);
  const miss = waits.map(({ cause }) => cause).find((cause) => cause.type === 'nameMiss');
  if (miss) {
    const { isMissing } = run.names.diagnose(miss);
    return isMissing ? down.map((id) => downProcessors.blame(id, 'create it')) : [];
  }
  if (waits.length > 0) return [];
  const queue = blocks.queue(on);
  if (queue ? queue.writer === undefined : victim.spin?.isPoll && on?.endsWith('.Ipc'))
    return down.map((id) =>
      downProcessors.blame(id, queue ? `write to ${queue.id}` : 'write there'),
    );
  const object = signalAwaitedBy(run, victim);
  if (object === undefined) return [];
  return listeners.on(victim.processor.id).flatMap((subscription) => {
    const { from, eventId } = subscription;
    const wakes = listeners.wakes(subscription, victim, object);
    if (!down.includes(from) || wakes === 'no') return [];
    const evidence = `${victim.id} waits for its event ${eventId}.`;
    return downProcessors.blame(from, `wake ${victim.id}`, wakes === 'yes' ? evidence : undefined);
  });
}

/** The object that the thread waits on or polls, if a listener could be what ends that. */
function signalAwaitedBy(run: IpcTables, victim: ThreadRecord): string | undefined {
  const { wait, spin } = victim;
  const on = wait?.purpose === 'signal' ? wait.on : spin?.isPoll ? spin.on : undefined;
  return run.blocks.queue(on) || waitsOf(run, victim).length > 0 ? undefined : on;
}

function remotesAwaitedBy(run: IpcTables, victim: ThreadRecord): string[] {
  return waitsOf(run, victim).flatMap(({ cause }) =>
    cause.type === 'ipcWait' ? (cause.remote ?? []) : [],
  );
}

function waitsOf({ waits }: IpcTables, thread: ThreadRecord): Wait[] {
  const open = waits.of(thread, false);
  return open.length > 0 ? open : waits.of(thread, true);
}

function afterwards(tries: number): string {
  return tries > 1 ? `none of its ${tries} tries succeeded` : 'it did not try again';
}

function spell({ call, thread }: Failure): string {
  const nameOf = (id: string): string => id.slice(thread.processor.id.length + 1);
  const spellValue = (value: unknown): string =>
    typeof value === 'object' && value !== null ? '…' : literal(toPlain(value));
  return formatCall(call, nameOf, spellValue);
}
