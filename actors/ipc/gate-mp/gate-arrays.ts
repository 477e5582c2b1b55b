import { MisuseError, ModelError } from '../../../base/errors.js';
import { hex } from '../../../streams/report/text.js';
import type { Core } from '../../kernel/core.js';
import { definePlainObject } from '../../runtime/definition.js';
import type { Ref, Types } from '../../runtime/ref.js';

interface ArrayTypes extends Types {
  readonly record: {
    /** The names of the processors that use each array, by its address. Core 0 is first. */
    readonly users: Map<number, string[]>;
    /** For each processor and index, the boot at which it was taken: 0 in the builder. */
    readonly taken: Map<string, number>;
  };
  readonly event: {
    readonly type: 'declare';
    readonly processor: string;
    readonly boot: number;
    readonly address: number;
    readonly index: number;
  };
}

const NAME = '(gate arrays)';

/** Which words of which arrays the GateDualCores of a system have taken. */
const gateArrays = /* @__PURE__ */ definePlainObject<ArrayTypes>({
  kind: 'gateArrays',
  initial: () => ({ users: new Map(), taken: new Map() }),
  on: {
    declare({ record: { users, taken } }, { processor, boot, address, index }) {
      // A reset forgets the gates that were created while the processor ran.
      const earlier = taken.get(`${processor}.${index}`);
      if (earlier === 0 || earlier === boot) {
        const cure = 'Give it another index. Deleting a gate does not free its index.';
        throw new MisuseError(
          'E_gateInUse',
          `${processor} has used the index ${index} already.`,
          cure,
        );
      }
      const all = [...new Set(users.get(address)).add(processor)];
      if (all.length > 2) {
        throw new ModelError(
          `${processor} is the third processor to use the gate array at ${hex(address)}.`,
          'A GateDualCore is for two. Give another pair its own gateArrayAddress, or use a GateMP.',
        );
      }
      users.set(address, all);
      taken.set(`${processor}.${index}`, boot);
    },
  },
});

export function gateArraysOf({ runtime }: Core): Ref<ArrayTypes> {
  const known = runtime.find(NAME) as Ref<ArrayTypes> | undefined;
  const origin = { ...runtime.originOf(undefined, NAME), isHidden: true };
  return known ?? runtime.create(gateArrays, origin, undefined);
}

export function usersOf(core: Core, address: number): readonly string[] {
  return gateArraysOf(core).record.users.get(address)!;
}
