import {
  // oxlint-disable-next-line no-restricted-imports
  setup as xstateSetup,
  type EventObject,
  type MachineContext,
  type NonReducibleUnknown,
  type ToStateValue,
} from 'xstate';
import type { Statechart } from './statechart.js';

type XStateSetup<
  Event extends EventObject,
  Actions extends Record<string, unknown>,
  Guards extends Record<string, unknown>,
  Context extends MachineContext,
  Input,
> = typeof xstateSetup<Context, Event, {}, {}, Actions, Guards, never, string, Input>;

/**
 * XState's `setup`, with a shorter name for the type of its machines. The compiler would spell out
 * each one in about a hundred lines, and with a type argument that XState before 5.33 lacks.
 */
export const setup = xstateSetup as unknown as <
  Context extends MachineContext,
  Event extends EventObject,
  Actions extends Record<string, unknown> = {},
  Guards extends Record<string, unknown> = {},
  Input = NonReducibleUnknown,
>(
  implementations: { types: { events: Event } } & Parameters<
    XStateSetup<NoInfer<Event>, Actions, Guards, Context, Input>
  >[0],
) => {
  createMachine<
    const Config extends { id: string } & Parameters<
      ReturnType<XStateSetup<Event, Actions, Guards, Context, Input>>['createMachine']
    >[0],
  >(
    config: Config,
  ): Statechart<
    Config['id'],
    Event,
    ToStateValue<Config>,
    keyof Actions & string,
    keyof Guards & string,
    Context,
    Input
  >;
};
