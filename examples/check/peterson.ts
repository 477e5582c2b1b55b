import { defineSystem, type SystemDefinition } from 'procsync';

export type Slip = 'none' | 'no flag' | 'own turn' | 'turn first';

/** Peterson's lock between two cores, from plain shared variables. Each `slip` breaks one line. */
export function peterson(slip: Slip): SystemDefinition {
  return defineSystem({ name: 'peterson', findings: { 'data-race': 'allow' } }, (system) => {
    const wants = [system.shared('wants0', false), system.shared('wants1', false)] as const;
    const inside = [system.shared('inside0', false), system.shared('inside1', false)] as const;
    const turn = system.shared('turn', 0);
    system.invariant('one at a time', () => !(inside[0].value && inside[1].value));

    for (const [me, other] of [
      [0, 1],
      [1, 0],
    ] as const) {
      system.processor(`core${me}`).task('main', function* () {
        if (slip === 'turn first') yield* turn.write(other);
        if (slip !== 'no flag') yield* wants[me].write(true);
        if (slip !== 'turn first') yield* turn.write(slip === 'own turn' ? me : other);
        while ((yield* wants[other].read()) && (yield* turn.read()) === other);
        yield* inside[me].write(true);
        yield* inside[me].write(false);
        yield* wants[me].write(false);
      });
    }
  });
}

export default peterson('none');
