// C knows a message by its address. A core holds it from an alloc or a get until a put or a free.
import { lateUse } from '../../../actors/ipc/memory/block.js';
import { Message } from '../../../actors/ipc/message-q/message.js';
import { currentThread } from '../../../actors/runtime/call.js';
import { named } from '../../../base/digest.js';
import { MisuseError, UNCHECKED } from '../../../base/errors.js';
import { hex } from '../../../streams/report/text.js';
import type { Program } from '../../program.js';
import { writeHeader } from './message-header.js';

type Fate = 'put' | 'freed';
type Known = { readonly message: Message } | Fate;

/** Gives the address. */
export function hold(program: Program, address: number, message: Message): number {
  writeHeader(program, address, message);
  // A message changes when it is given up, and what a program keeps must always hash alike.
  const { size, heapId, number } = Message.envelopeOf(message);
  program.set(
    keyOf(address),
    named({ message }, `${placeOf(message)} ${size} ${heapId} ${number & 0xff}`),
  );
  return address;
}

export function heldAt(program: Program, address: number): Message | undefined {
  const known = program.get<Known>(keyOf(address));
  return typeof known === 'object' ? known.message : undefined;
}

export function giveUp(program: Program, address: number, fate: Fate): Message {
  const known = program.get<Known>(keyOf(address));
  if (typeof known !== 'object') throw refusal(address, fate, known);
  program.set(keyOf(address), fate);
  return known.message;
}

/** It lies in the core's own memory, where C has another address for it than the library has. */
export function isLocal(message: Message): boolean {
  return Message.envelopeOf(message).region.id < 0;
}

export function noteDeparture(program: Program, address: number, message: Message): void {
  if (isLocal(message)) program.set(placeOf(message), address);
}

export function addressOnArrival(program: Program, message: Message): number {
  if (!isLocal(message)) return message.address;
  const address = program.get<number>(placeOf(message))!;
  program.set(placeOf(message), undefined);
  return address;
}

function keyOf(address: number): string {
  return `the message at ${address}`;
}

function placeOf(message: Message): string {
  const { region, offset } = Message.envelopeOf(message);
  return `the address of ${region.memory.name} ${offset}`;
}

function refusal(address: number, deed: Fate, earlier: Fate | undefined): MisuseError {
  const { id } = currentThread(deed);
  if (earlier === undefined) {
    return new MisuseError(
      'A_invalidMsg',
      `${id} ${deed} ${address === 0 ? 'a null message' : `${hex(address)}, which is not a message that its core has allocated, got or set up`}.`,
      'Test what MessageQ_alloc and MessageQ_get give. For memory of your own, call MessageQ_staticMsgInit first.',
    );
  }
  const { message, cure, kind } = lateUse(id, deed, address, earlier);
  return new MisuseError(
    UNCHECKED,
    message,
    cure!,
    earlier === 'freed' && deed === 'freed' ? 'double-free' : kind,
  );
}
