import type { ELK } from 'elkjs';
import ElkApi from 'elkjs/lib/elk-api.js';
import { useEffect, useMemo, useState } from 'preact/hooks';
import type { MachineDefinition } from '../../../machines/definition.js';
import { chartOf, type Chart } from '../../charts/chart.js';
import { figureOf, type Figure } from '../../charts/figure.js';
import { keyOf, layOutInRows, type Layout } from '../../charts/layout.js';
import { unpack } from '../unpack.js';
import { layoutsOf } from './best-layout.js';

/** The build lays out every machine of the package, and puts the layouts here. */
declare const LAYOUTS: Record<string, readonly Layout[]>;

export interface Drawing {
  readonly figure: Figure;
  readonly layout: Layout;
}

/** A chart with more states than this would keep ELK for minutes. */
const MOST_STATES = 400;

const known = LAYOUTS;
const underWay = new Map<string, Promise<unknown>>();
let elk: Promise<ELK> | undefined;

/** A chart that the build did not know is drawn without arrows, until ELK has laid it out. */
export function useDrawings(definition: MachineDefinition): [full: Drawing, outline?: Drawing] {
  const [key, chart] = useMemo(() => [keyOf(definition), chartOf(definition)], [definition]);
  const [, redraw] = useState(0);
  useEffect(() => {
    if (known[key] || !document.getElementById('elk') || chart.states.length > MOST_STATES) return;
    if (!underWay.has(key)) underWay.set(key, layOut(key, chart));
    void underWay.get(key)!.then(() => redraw((count) => count + 1));
  }, [key]);
  return useMemo(() => {
    const layouts = known[key] ?? [
      layOutInRows(figureOf(chart, { isOutline: false, columns: 48, hasNoArrows: true })),
    ];
    return layouts.map((layout) => ({ figure: figureOf(chart, layout.style), layout }));
  }, [chart, known[key]]) as [Drawing, Drawing?];
}

async function layOut(key: string, chart: Chart): Promise<void> {
  try {
    known[key] = await layoutsOf(await (elk ??= startElk()), chart);
  } catch {
    // ELK throws on some charts, which then stay in rows.
  }
}

async function startElk(): Promise<ELK> {
  const parts: string[] = [];
  await unpack('elk', (text) => parts.push(text));
  const workerUrl = URL.createObjectURL(new Blob(parts, { type: 'text/javascript' }));
  return new (ElkApi as unknown as new (options: object) => ELK)({ workerUrl });
}
