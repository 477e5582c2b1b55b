// What the corrections to IPC change in a trace.

/** They enter the default heap's gate, which may take a step, and write a stamp last or open a gate. */
const SETS_UP = /^(start|stop|attach|detach|add|delete|close|\w+\.(create|open))$/;

/** They gave no value. */
const GIVES_STATUS = /^(MessageQ\.(free|unregisterHeap)|delete)$/;

const HEAP_GATE = /\.HeapMem\.gate$/;
const DEFAULT_GATE = /\.GateMP:default$/;
const DEFAULT_GATE_NAME = '_GateMP_TI_dGate';

/** Name queries have a Swi of their own, of the lowest priority. Each is made when it is first needed. */
const LIBRARY_SWI = /\.Ipc:(transport|nameServer)\(\)$/;

/** The events, less those that a correction adds, moves or changes. */
export function uncorrected(events: any[]): any[] {
  const calls = new Map<string, string>();
  /** The objects that have been made or have taken a transition since their last `state`. */
  const moved = new Set<string>();
  return events.flatMap((event) => {
    const { type, thread, object = '' } = event;
    if (type === 'call') calls.set(thread, event.name);
    if (['create', 'delete', 'transition'].includes(type)) moved.add(object);
    const isRestated = type === 'state' && !moved.delete(object);
    const call = calls.get(thread) ?? '';
    if (type === 'return' && GIVES_STATUS.test(call) && event.value === 'S_SUCCESS')
      return { ...event, value: undefined };
    const isChanged =
      HEAP_GATE.test(object) ||
      isOfDefaultName(event) ||
      // A heap shows each new holder of a block, and a processor each change to its queues.
      (isRestated && ('blocks' in event.data || 'postedSwis' in event.data)) ||
      // Its count of opens now has each attach and each heap in it.
      (type === 'state' && DEFAULT_GATE.test(object)) ||
      (LIBRARY_SWI.test(object) && ['create', 'state', 'delete'].includes(type)) ||
      (type === 'chart' && event.definition.id === 'gateMutex') ||
      ((type === 'access' || type === 'step') && SETS_UP.test(call));
    return isChanged ? [] : event;
  });
}

/** The default gate is in GateMP's table, which is therefore there from the start. */
function isOfDefaultName({ type, object = '', name }): boolean {
  return (
    object.endsWith('.NameServer:GateMP') &&
    (['create', 'state', 'delete'].includes(type) || name === DEFAULT_GATE_NAME)
  );
}

export function withOneLibrarySwi(line: string): string {
  return line.replaceAll('Ipc:nameServer()', 'Ipc:transport()');
}

/** Why two runs go different ways from these events on, if a correction says that they must. */
export function partingOf(released: any, current: any): string | undefined {
  if (
    released.type === 'ipcUnshare' &&
    DEFAULT_GATE.test(released.object) &&
    current.event?.type === 'close'
  )
    return 'an open heap keeps the default gate';
  if (
    LIBRARY_SWI.test(released.object) &&
    released.state === 'postedAgain' &&
    current.state === 'posted'
  )
    return 'a query and a message have a Swi each';
  return undefined;
}
