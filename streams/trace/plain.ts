const MAX_TEXT = 2000;
const MAX_ITEMS = 100;
const MAX_DEPTH = 6;
const MAX_VALUES = 1000;

/**
 * A user's value as JSON can hold it. What is too large, cyclic or not data is replaced by a note
 * in square brackets.
 */
export function toPlain(root: unknown): unknown {
  const ancestors = new Set<object>();
  let budget = MAX_VALUES;

  function convert(value: unknown): unknown {
    budget--;
    switch (typeof value) {
      case 'string':
        return value.length > MAX_TEXT
          ? `${value.slice(0, MAX_TEXT)}${cut(value.length - MAX_TEXT)}`
          : value;
      case 'number':
        return Number.isFinite(value) ? value : `[${value}]`;
      case 'bigint':
      case 'symbol':
        return `[${value.toString()}]`;
      case 'function':
        return '[function]';
      case 'object':
        return value === null ? null : convertObject(value);
      default:
        return value;
    }
  }

  function convertObject(value: object): unknown {
    if (ancestors.has(value)) return '[circular]';
    if (ancestors.size >= MAX_DEPTH || budget <= 0) return '[cut]';
    ancestors.add(value);
    try {
      if ('toJSON' in value && typeof value.toJSON === 'function') return convert(value.toJSON());
      if ('xstate$$type' in value && 'id' in value) return convert(`[actor ${String(value.id)}]`);
      if (value instanceof Error) return convert(`[${value.name}: ${value.message}]`);
      if (Array.isArray(value) || ArrayBuffer.isView(value)) return convertList(value as unknown[]);
      if (value instanceof Map || value instanceof Set) return convertList([...value]);
      const keys = Object.keys(value);
      // A `File` or a promise has no fields of its own.
      if (keys.length === 0 && Symbol.toStringTag in value)
        return `[${String(value[Symbol.toStringTag])}]`;
      const kept = keys
        .slice(0, MAX_ITEMS)
        .map((key) => [key, convert(value[key as keyof object])]);
      if (keys.length > MAX_ITEMS) kept.push(['…', cut(keys.length - MAX_ITEMS)]);
      return Object.fromEntries(kept);
    } catch {
      return '[unreadable]';
    } finally {
      ancestors.delete(value);
    }
  }

  function convertList(list: ArrayLike<unknown>): unknown[] {
    const length = Math.min(list.length, MAX_ITEMS);
    const kept = Array.from({ length }, (_, i) => convert(list[i]) ?? null);
    return list.length > length ? [...kept, cut(list.length - length)] : kept;
  }

  return convert(root);
}

function cut(count: number): string {
  return `[cut: ${count} more]`;
}
