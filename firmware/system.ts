import { defineSystem, System, type SystemDefinition } from '../actors/system.js';
import { named } from '../base/digest.js';
import { Awaited } from './awaited.js';
import { defineBoard, type Board } from './board.js';
import { describeUncalled } from './callbacks.js';
import { mainOf } from './calls/start.js';
import { CoreProgram } from './core-program.js';
import type { Firmware } from './firmware.js';
import { LinkedImage } from './linked.js';
import { Machine } from './machine.js';
import { declareScriptObjects } from './script-objects.js';
import { Sharing } from './sharing.js';
import { declareStandIn } from './stand-in.js';
import { explainByStubs } from './stub-causes.js';
import { describeStubs, refuseUnknownNames } from './stubs.js';
import { watchUndriven } from './undriven.js';

/** A project in C as a system, which runs and is searched as any other. */
export function defineFirmware(firmware: Firmware, board: Board = {}): SystemDefinition {
  refuseUnknownNames(defineBoard(board), firmware.images);
  const images = firmware.images.map((image) => new LinkedImage(image));
  const machines = firmware.cores.map(
    ({ image }) => image !== undefined && new Machine(images[image]!),
  );
  const learned = new Set<number>();
  const awaited = new Awaited(learned);
  const definition = defineSystem(
    { name: firmware.name, findings: firmware.findings ?? {} },
    (system) => {
      const known = System.learnedOf(system);
      const cpus = firmware.cores.map(({ name, options }) => system.processor(name, options));
      const programs = firmware.cores.flatMap((plan, i) => {
        const [cpu, machine] = [cpus[i]!, machines[i]];
        if (!machine) return (declareStandIn(cpu, plan), []);
        const sharing = new Sharing(plan.image! * 2 ** 32, known, learned);
        const program = new CoreProgram(cpu, plan, firmware, machine, sharing, board);
        for (const entry of plan.entries) cpu.ipc.setEntryMeta(entry);
        declareScriptObjects(program);
        program.callbacks.declare(program.interrupts);
        program.core.runtime.analyses.findings.explainWith(explainByStubs(program, board));
        cpu.main(named(() => mainOf(program), `the main of ${cpu.id}`));
        return program;
      });
      programs[0]!.core.runtime.counters = () =>
        programs.flatMap((program) => [...program.counters()]);
      watchUndriven(programs, firmware.interrupts, awaited.watch(programs[0]!.core.runtime, known));
    },
  );
  const assumptions = [
    ...describeStubs(firmware.images, board),
    ...describeUncalled(firmware, board),
    ...firmware.assumptions,
  ];
  return { ...definition, compiled: { assumptions, learned } };
}
