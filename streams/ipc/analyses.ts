import { explain, reportIgnoredStatuses } from './causes.js';
import { IpcTables } from './tables.js';
import { WaitGraph } from './wait-graph.js';

/** The subscribers that a run gains when it first uses IPC. */
export class IpcAnalyses extends IpcTables {
  constructor(...run: ConstructorParameters<typeof IpcTables>) {
    super(...run);
    const { bus, kernel } = this;
    kernel.findings.explainWith((problem) => explain(this, problem));
    const graph = new WaitGraph(this);
    bus.on('stop', ({ reason }) => {
      if (reason === 'failed') return;
      graph.close(reason === 'finished');
      this.names.close(kernel.hangs.explained);
      this.blocks.close(
        reason === 'finished',
        kernel.hangs.explained,
        kernel.hangs.stuck.intentions,
      );
      if (reason !== 'finished') reportIgnoredStatuses(this);
    });
  }
}
