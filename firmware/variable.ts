import type { Core } from '../actors/kernel/core.js';
import { definePlainObject } from '../actors/runtime/definition.js';
import type { Ref } from '../actors/runtime/ref.js';
import type { Site } from '../base/site.js';

interface VariableTypes {
  readonly settings: object;
  /** For the inspector and the story: the part that was last written or read, and its value. The bytes are the program's. */
  readonly record: {
    part: string | undefined;
    value: number | string | undefined;
    isVolatile: boolean;
  };
  readonly view: Omit<VariableTypes['record'], 'isVolatile'>;
  readonly event: { readonly type: 'show' } & VariableTypes['record'];
}

export type VariableRef = Ref<VariableTypes>;

const variable = /* @__PURE__ */ definePlainObject<VariableTypes>({
  kind: 'variable',
  initial: () => ({ part: undefined, value: undefined, isVolatile: false }),
  view: ({ record: { part, value } }) => ({ part, value }),
  stateOf: () => undefined,
  on: {
    show(self, { part, value, isVolatile }) {
      self.record.isVolatile = isVolatile;
      if (self.record.part === part && self.record.value === value) return;
      Object.assign(self.record, { part, value });
      self.changed();
    },
  },
});

/** The object that stands for some memory that threads share, in events and findings. */
export function variableNamed(core: Core, name: string, site: Site | undefined): VariableRef {
  const origin = core.originOf(name, 'variable');
  const known = core.runtime.find(origin.id);
  if (!known) return core.runtime.create(variable, origin, {}, { site });
  // A semaphore goes by the name of the variable that holds its handle.
  return known.kind === 'variable' ? (known as VariableRef) : variableNamed(core, `&${name}`, site);
}
