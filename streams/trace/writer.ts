import type { SystemEvent } from '../events.js';
import {
  TRACE_FORMAT,
  TRACE_VERSION,
  type RunHeader,
  type ShapeLine,
  type TraceHeader,
} from './format.js';
import { toPlain } from './plain.js';

/** Values past these bounds are written in place, so that the writer's memory stays flat. */
const MAX_VALUES = 50_000;
const MAX_VALUE_LENGTH = 400;

/** Fields that hold the user's own data. */
const PAYLOADS = new Set(['args', 'value', 'data']);
/** Fields whose objects never change and recur, so that they can be known by identity. */
const CONSTANTS = new Set(['site', 'event', 'state', 'actions']);

/** Encodes events as JSON Lines. `write` gets each line without its line end. */
export class TraceWriter {
  private readonly shapes = new Map<string, number>();
  private readonly cellOfJson = new Map<string, string>();
  private readonly cellOfText = new Map<string, string>();
  private readonly cellOfConstant = new WeakMap<object, string>();
  private time = 0;

  constructor(
    private readonly write: (line: string) => void,
    { system, seed }: RunHeader,
  ) {
    const header: TraceHeader = { format: TRACE_FORMAT, version: TRACE_VERSION, system, seed };
    write(JSON.stringify(header));
  }

  add(event: SystemEvent): void {
    let key: string = event.type;
    let numbers = '';
    let values = '';
    for (const field in event) {
      const value: unknown = event[field as keyof SystemEvent];
      if (value === undefined || field === 'type' || field === 'time') continue;
      if (Number.isFinite(value)) {
        key += `#${field}`;
        numbers += `,${value as number}`;
      } else {
        key += `$${field}`;
        values += `,${this.cellOf(field, value)}`;
      }
    }
    const shape = this.shapes.get(key) ?? this.declareShape(key, event.type);
    this.write(`[${shape},${event.time - this.time}${numbers}${values}]`);
    this.time = event.time;
  }

  private declareShape(key: string, shape: string): number {
    const fieldsAfter = (mark: RegExp): string[] => key.match(mark) ?? [];
    const line: ShapeLine = {
      shape,
      numbers: fieldsAfter(/(?<=#)\w+/g),
      values: fieldsAfter(/(?<=\$)\w+/g),
    };
    this.write(JSON.stringify(line));
    this.shapes.set(key, this.shapes.size);
    return this.shapes.size - 1;
  }

  private cellOf(field: string, value: unknown): string {
    if (PAYLOADS.has(field)) return this.declare(JSON.stringify(toPlain(value) ?? null));
    if (typeof value === 'string') {
      let cell = this.cellOfText.get(value);
      if (cell === undefined) {
        cell = this.declare(JSON.stringify(value));
        if (!cell.startsWith('[')) this.cellOfText.set(value, cell);
      }
      return cell;
    }
    if (!CONSTANTS.has(field) || typeof value !== 'object' || value === null) {
      return this.declare(JSON.stringify(value));
    }
    let cell = this.cellOfConstant.get(value);
    if (cell === undefined) {
      this.cellOfConstant.set(value, (cell = this.declare(JSON.stringify(value))));
    }
    return cell;
  }

  private declare(json: string): string {
    const known = this.cellOfJson.get(json);
    if (known !== undefined) return known;
    if (this.cellOfJson.size >= MAX_VALUES || json.length > MAX_VALUE_LENGTH) return `[${json}]`;
    const cell = String(this.cellOfJson.size);
    this.cellOfJson.set(json, cell);
    this.write(`{"value":${json}}`);
    return cell;
  }
}
