// Uses each declaration that reads otherwise than in the release. It is compiled, and never run.
import { orThrow, simulate, statusCode } from 'procsync';
import type {
  Call,
  HeapBufMP,
  HeapBufMPParams,
  HeapMemMP,
  Message,
  MessageQ,
  NameServer,
  Ndk,
  Processor,
  Site,
  Status,
  SystemDefinition,
} from 'procsync';
import { serveInspector } from 'procsync/inspect';
import type {
  EnterOptions,
  GateOwner,
  LiveGate,
  LiveSemaphore,
  Permit,
  WaitOptions,
} from 'procsync/live';
import { whileHolding } from 'procsync/live';
import { handshakeMachine, semaphoreMachine } from 'procsync/machines';
import { loadModel, type CheckResult, type ReplayResult } from 'procsync/testing';
import { bridgeToXStateInspect } from 'procsync/viewers';
import { createActor } from 'xstate';

export const statuses: [Status, Status<'GateMP'>, Status<'MessageQ'>, Status<'Notify'>] = [
  'E_NOTREADY',
  'E_RESTART',
  'E_UNBLOCKED',
  'E_RESOURCE',
];
// @ts-expect-error Only MessageQ has it.
export const foreign: Status<'GateMP'> = 'E_UNBLOCKED';
export const code: number = statusCode('E_RESOURCE', 'Notify');

export function observe(system: SystemDefinition): void {
  simulate(system, { observe: (events$) => events$.subscribe() });
  simulate(system, { observe: bridgeToXStateInspect });
  simulate(system, { observe: (events$) => bridgeToXStateInspect(events$) });
  simulate(system, { observe: serveInspector });
  simulate(system, { observe: (events$) => serveInspector(events$, { port: 0 }) });
}

interface Scene {
  readonly time: number;
  readonly thread: string | null;
  readonly text: string;
  readonly reason?: string;
  readonly site?: Site;
}

export function scenesOf(checked: CheckResult, replayed: ReplayResult): readonly Scene[] {
  return checked.schedule ?? replayed.schedule;
}

export function address(message: Message): void {
  message.msgId++;
  message.priority = 'HIGH';
  message.replyQueue = message.dstQueue;
  message.dstQueue = undefined;
}

export function* fail(ndk: Ndk): Call {
  const route = yield* ndk.findRoute('10.0.0.1', { clone: true, report: true, only: 'HOST' });
  if (route) yield* route.setFailure('RTC_HOSTDOWN');
}

const logged = semaphoreMachine.provide({
  actions: { take: ({ event }) => console.log(event.type) },
  guards: { isLast: ({ context }) => context.hasCount },
});
const semaphore = createActor(logged, { input: { mode: 'binary' } });
semaphore.send({ type: 'post', isLast: true, isFull: false });
semaphore.getSnapshot().matches({ unavailable: 'contended' });
// @ts-expect-error It has no such action.
handshakeMachine.provide({ actions: { take() {} } });

export async function wait(
  gate: LiveGate,
  slots: LiveSemaphore,
  enter: EnterOptions,
  options: WaitOptions,
): Promise<unknown> {
  const entries: [GateOwner, GateOwner | undefined] = [await gate.enter(), await gate.enter(enter)];
  const permits: [Permit, Permit | undefined] = [
    await slots.acquire(),
    await slots.acquire(options),
  ];
  const results: number[] = [await gate.hold(() => 1, enter), await slots.hold(() => 2, options)];
  const { owner }: { owner: string | null } = gate.getSnapshot();
  if (await slots.pend(options)) slots.post();
  gate.leave(entries[0]);
  return [
    permits,
    results,
    owner,
    slots.getCount(),
    whileHolding(gate, { timeout: 1, priority: 1 }),
  ];
}

export function* useIpc(cpu: Processor, table: NameServer, message: Message): Call {
  const params: HeapBufMPParams = {
    blockSize: 8,
    numBlocks: 1,
    gate: cpu.gateMP.getDefaultRemote()!,
  };
  const heaps: (HeapBufMP | HeapMemMP)[] = [
    orThrow(yield* cpu.heapBufMP.create(params)),
    orThrow(yield* cpu.heapMemMP.open('heap')),
  ];
  for (const heap of heaps) {
    yield* cpu.messageQ.registerHeap(heap, cpu.heapBufMP.sharedMemReq(params));
    const statuses: 'S_SUCCESS'[] = [yield* heap.close(), yield* heap.delete()];
    statuses.pop();
  }
  const value: number | Uint8Array | 'E_NOTFOUND' = yield* table.get('name', { processors: [0] });
  const queue = orThrow(yield* cpu.messageQ.create(String(value), { findings: { leak: 'allow' } }));
  cpu.task('cleaner', () => queue.delete());
  cpu.hwi('dropper', () => cpu.messageQ.free(message));
  yield* cpu.messageQ.unregisterHeap(0);
  yield* table.delete();
  cpu.sharedRegion.setEntry({ id: 1 });
  cpu.sharedRegion.clearEntry(1);
}

/** These six gave no value. */
export function giveNothing(cpu: Processor, table: NameServer, queue: MessageQ, message: Message) {
  const calls: Call[] = [queue.delete(), table.delete(), cpu.messageQ.unregisterHeap(0)];
  const drop = (): Call => cpu.messageQ.free(message);
  const set = (): void => cpu.sharedRegion.setEntry({ id: 1 });
  const clear = (): void => cpu.sharedRegion.clearEntry(1);
  function* cleanUp(isQueue: boolean): Call<void> {
    if (isQueue) return yield* queue.delete();
    return yield* cpu.messageQ.free(message);
  }
  return [calls, drop, set, clear, cleanUp];
}

/** Where a value is taken, it is TI's status. */
export function* giveStatus(cpu: Processor, queue: MessageQ): Call<'S_SUCCESS'[]> {
  const deleted = yield* queue.delete();
  const set = cpu.sharedRegion.setEntry({ id: 1 });
  if (cpu.sharedRegion.setEntry({ id: 2 }) === 'E_FAIL') return [];
  return [deleted, orThrow(set), orThrow(yield* queue.delete()), yield* queue.delete()];
}

export const models: Promise<SystemDefinition>[] = ['a.ts', 'b.ts'].map(loadModel);
