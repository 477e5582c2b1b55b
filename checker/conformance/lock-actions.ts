import { CLIENTS, type Action, type Outcome, type ActionBatch } from './model.js';

const VERBS = [
  'acquires',
  'acquires urgently',
  'acquires again',
  'acquires two',
  'acquires shared',
  'tries',
  'releases',
  'aborts',
  'posts',
] as const;

export type Verb = (typeof VERBS)[number];

export interface LockAction extends Action {
  readonly client: string;
  readonly verb: Verb;
}

/** Which calls a lock has, and what it promises. */
export interface LockRules {
  readonly clients: readonly string[];
  readonly verbs: readonly Verb[];
  readonly fair: boolean;
}

export const GETS = ' gets it';
export const GIVES_UP = ' gives up';
export const IS_REFUSED = ' is refused';

export function lockAction(client: string, verb: Verb): LockAction {
  return { client, verb, label: `${client} ${verb}` };
}

export function parseLockAction(label: string): LockAction | undefined {
  const client = CLIENTS.find((name) => label.startsWith(`${name} `));
  const verb = VERBS.find((each) => label === `${client} ${each}`);
  return client && verb ? lockAction(client, verb) : undefined;
}

export function isRequest({ verb }: LockAction): boolean {
  return verb === 'tries' || (verb.startsWith('acquires') && verb !== 'acquires again');
}

export function narrateLock(step: ActionBatch<LockAction>, outcome: Outcome): Outcome {
  const unanswered = step.filter(
    ({ client, verb }) =>
      verb.startsWith('acquires') && !outcome.some((clause) => clause.startsWith(client)),
  );
  return [...outcome, ...unanswered.map(({ client }) => `${client} waits`)];
}

export function priorityOf({ verb }: LockAction): number {
  return verb === 'acquires urgently' ? 1 : 0;
}

export function weightOf({ verb }: LockAction): number {
  return verb === 'acquires two' ? 2 : 1;
}

export function isShared({ verb }: LockAction): boolean {
  return verb === 'acquires shared';
}
