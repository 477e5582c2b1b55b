import { simulate, type SystemEvent } from 'procsync';
import * as exported from 'procsync/machines';
import { expect, test } from 'vitest';
import { StateMachine, type AnyStateMachine } from 'xstate';
import { activeIn, chartOf, isWithin } from '../../inspector/charts/chart.js';
import { figureOf } from '../../inspector/charts/figure.js';
import { keyOf, type Box, type Point } from '../../inspector/charts/layout.js';
import { transitionsTaken } from '../../inspector/charts/taken.js';
import { definitionOf } from '../../machines/definition.js';
import { layOutMachines } from '../../scripts/lay-out.js';
import { ROOT } from '../support/command.js';

const machines = Object.values(exported).filter(
  (each) => each instanceof StateMachine,
) as AnyStateMachine[];

const overlap = (a: Box, b: Box) =>
  a[0] + 1 < b[0] + b[2] &&
  b[0] + 1 < a[0] + a[2] &&
  a[1] + 1 < b[1] + b[3] &&
  b[1] + 1 < a[1] + a[3];
const holds = (a: Box, b: Box) =>
  a[0] <= b[0] + 1 &&
  a[1] <= b[1] + 1 &&
  a[0] + a[2] + 1 >= b[0] + b[2] &&
  a[1] + a[3] + 1 >= b[1] + b[3];
const touches = ([x, y]: Point, [left, top, width, height]: Box) =>
  holds([left - 1, top - 1, width + 2, height + 2], [x, y, 0, 0]) &&
  !holds([left + 4, top + 4, width - 8, height - 8], [x, y, 0, 0]);

test('a chart has the very transitions and targets that XState finds in the machine', () => {
  for (const machine of machines) {
    for (const state of chartOf(definitionOf(machine)).states) {
      const node = state.path
        .split('.')
        .filter(Boolean)
        .reduce((at, key) => at.states[key], machine.root);
      const theirs = [...[...node.transitions.values()].flat(), ...(node.always ?? [])];
      expect(
        state.transitions.map(({ targets }) => targets.map(({ path }) => path).join()).sort(),
      ).toEqual(
        theirs.map(({ target = [] }) => target.map(({ path }) => path.join('.')).join()).sort(),
      );
    }
  }
});

test('in every layout, states nest, nothing overlaps, and each arrow joins its two states', async () => {
  const layouts = await layOutMachines(ROOT);
  for (const definition of machines.map(definitionOf)) {
    const chart = chartOf(definition);
    for (const { style, boxes, arrows: routes } of layouts[keyOf(definition)]) {
      const { arrows, heads } = figureOf(chart, style);
      const boxOf = (state) => boxes[chart.states.indexOf(state)];
      const labels = arrows.map(({ label }, i): Box => [
        ...routes[i].label,
        label.width,
        label.height,
      ]);
      const faults = [
        ...chart.states.flatMap((a, i) => [
          boxOf(a)[2] + 1 < heads[i].width && `${a.path} is too narrow`,
          ...chart.states.map(
            (b) =>
              (isWithin(b, a)
                ? !holds(boxOf(a), boxOf(b))
                : !isWithin(a, b) && overlap(boxOf(a), boxOf(b))) &&
              `${a.path} and ${b.path} collide`,
          ),
          a.children.length === 0 &&
            labels.some((label) => overlap(label, boxOf(a))) &&
            `a label hides ${a.path}`,
        ]),
        ...arrows.map(
          ({ source, target }, i) =>
            !(
              touches(routes[i].points[0], boxOf(source)) &&
              touches(routes[i].points.at(-1), boxOf(target))
            ) && `${source.path} → ${target.path} is loose`,
        ),
        ...labels.map((a, i) => labels.slice(0, i).some((b) => overlap(a, b)) && 'labels collide'),
      ];
      expect(faults.filter(Boolean), definition.id).toEqual([]);
    }
  }
});

test(
  'for each step of each example, the transition picked out is one that leads where the run went',
  { tags: 'slow' },
  async () => {
    let checked = 0;
    for (const file of [
      'pathfinder-cured',
      'unplugged-server',
      'four-core-boot',
      'four-core-boot-all',
      'frame-pipeline',
    ]) {
      const { default: system } = await import(`${ROOT}/examples/${file}.ts`);
      const events: SystemEvent[] = [];
      const until = file.includes('server')
        ? '100s'
        : file.includes('pathfinder')
          ? '500ms'
          : '50ms';
      simulate(system, {
        until,
        observe: (events$) => events$.subscribe((event) => events.push(event)),
      });
      const [machineOf, stateOf, seen] = [new Map(), new Map(), new Set()];
      for (const event of events) {
        if (event.type === 'create') {
          stateOf.delete(event.object);
          machineOf.set(
            event.object,
            machines.find(({ id }) => id === event.machine),
          );
        }
        if (event.type !== 'transition' && event.type !== 'state') continue;
        const [machine, before] = [machineOf.get(event.object), stateOf.get(event.object)];
        stateOf.set(event.object, event.state);
        if (event.type === 'state' || !before || !machine) continue;
        const key = JSON.stringify([machine.id, before, event.event, event.state, event.actions]);
        if (seen.has(key)) continue;
        seen.add(key);
        const chart = chartOf(definitionOf(machine));
        const taken = transitionsTaken(chart, before, event);
        const [was, is] = [activeIn(chart.root, before), activeIn(chart.root, event.state)];
        expect(taken[0], key).toMatchObject({ event: event.event.type });
        expect(was, key).toContain(taken[0].source);
        // Each action is a picked transition's own, or that of a state on the way.
        const explained = [
          ...taken.flatMap(({ actions }) => actions),
          ...chart.states.flatMap(({ entry, exit }) => [...entry, ...exit]),
        ];
        expect(explained, key).toEqual(expect.arrayContaining([...event.actions]));
        for (const entered of is.filter((state) => !was.includes(state))) {
          expect(
            taken
              .flatMap(({ targets }) => targets)
              .some((to) => isWithin(entered, to) || isWithin(to, entered)),
            key,
          ).toBe(true);
        }
        checked++;
      }
    }
    expect(checked).toBeGreaterThan(100);
  },
);
