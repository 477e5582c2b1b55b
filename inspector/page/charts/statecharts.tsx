/** @jsxImportSource preact */
import type { JSX } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import { Context } from './context.js';
import { isApplication } from '../../../machines/application-definition.js';
import { printable } from '../../../streams/report/text.js';
import { shortStateAt } from '../../recording/words.js';
import { Empty, Filter, Named } from '../controls.js';
import { passes } from '../place.js';
import type { ViewProps } from '../view.js';
import { Statechart } from './statechart.js';

const MOST_LISTED = 300;

export function Statecharts(view: ViewProps): JSX.Element {
  const { recording, place, go } = view;
  const { byId, charts } = recording.objects;
  const all = [...byId.values()].filter(({ created }) => charts.has(created.machine!));
  const finding = recording.findings[place.finding ?? 0];
  const wanted = [place.object, ...(finding?.objects ?? []), ...(finding?.threads ?? [])];
  const object =
    wanted.map((id) => all.find((each) => each.id === id)).find(Boolean) ??
    all.find(({ created }) => isApplication(charts.get(created.machine!))) ??
    all.find(({ created }) => created.kind !== 'processor') ??
    all[0];
  const list = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => {
    list.current?.querySelector('[aria-current=true]')?.scrollIntoView({ block: 'nearest' });
  }, [object]);
  if (!object) return <Empty icon="chart" title="No object of this run has a statechart" />;

  const listed = all
    .filter(({ id, created }) => passes(`${id} ${created.machine}`, place.filter))
    .slice(0, MOST_LISTED);
  const machines = [...new Set(listed.map(({ created }) => created.machine!))];
  return (
    <>
      <aside class="picker" aria-label="Objects">
        <Filter {...view} />
        <div ref={list}>
          {machines.map((machine) => (
            <section key={machine}>
              <h3>{printable(machine)}</h3>
              {listed
                .filter(({ created }) => created.machine === machine)
                .map((each) => (
                  <button
                    key={each.id}
                    aria-current={each === object}
                    onClick={() => go({ object: each.id })}
                  >
                    <Named id={each.id} view={view} />
                    <small>{shortStateAt(each, recording.settledAt(place.at))}</small>
                  </button>
                ))}
            </section>
          ))}
        </div>
      </aside>
      <Statechart
        key={object.created.machine}
        view={view}
        object={object}
        definition={charts.get(object.created.machine!)!}
      />
      {object.created.kind === 'machine' && <Context view={view} object={object} />}
    </>
  );
}
