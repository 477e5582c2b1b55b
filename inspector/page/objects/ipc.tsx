/** @jsxImportSource preact */
import type { JSX } from 'preact';
import { grouped, printable } from '../../../streams/report/text.js';
import { shortState } from '../../recording/words.js';
import { Named, toStatechart } from '../controls.js';
import { StatePill, type Row, type Rows } from './cells.js';

interface Block {
  readonly offset: number;
  readonly size: number;
  readonly holder: string;
  readonly use: string;
}

/** Each processor's side of each pair: how far its handshake is, and the mark that it has written. */
export function AttachMatrix({ all: rows }: Rows): JSX.Element {
  const { view, at } = rows[0]!;
  const { threads, objects } = view.recording;
  const processors = [...threads.running.keys()];
  function cell(processor: string, remote: string): JSX.Element {
    const row = rows.find(
      ({ object, data }) => object.created.processor === processor && data.remote === remote,
    );
    if (!row) {
      const isOff = shortState(objects.byId.get(processor)?.states.at(at)?.state ?? {}) === 'off';
      return (
        <span class="none">{processor === remote ? '' : isOff ? 'not booted' : 'not begun'}</span>
      );
    }
    return (
      <button class={row.isChanged ? 'touched' : ''} {...toStatechart(view, row.object.id)}>
        <StatePill row={row} />
        <small>
          {printable(
            Number(row.data.count) > 0 ? `count ${row.data.count}` : `mark ${row.data.mark}`,
          )}
        </small>
      </button>
    );
  }
  return (
    <table class="matrix" aria-label="Attach matrix">
      <thead>
        <tr>
          <th>From</th>
          {processors.map((remote) => (
            <th key={remote}>to {printable(remote)}</th>
          ))}
        </tr>
      </thead>
      <tbody>
        {processors.map((processor) => (
          <tr key={processor}>
            <th scope="row">{printable(processor)}</th>
            {processors.map((remote) => (
              <td key={remote} class={remote === processor ? 'self' : ''}>
                {cell(processor, remote)}
              </td>
            ))}
          </tr>
        ))}
      </tbody>
    </table>
  );
}

/** One map for each heap, however many processors have it open. */
export function HeapMaps({ rows }: Rows): JSX.Element {
  const { ipc } = rows[0]!.view.recording;
  const firstOf = ({ object: { id } }: Row): string => ipc.firstOf(id);
  const heaps = rows.filter((row) => rows.find((other) => firstOf(other) === firstOf(row)) === row);
  return (
    <ul class="heaps" aria-label="Heaps">
      {heaps.map((row) => (
        <HeapMap key={row.object.id} {...row} />
      ))}
      <li class="legend">
        {['held', 'queued', 'library', 'free'].map((use) => (
          <span key={use}>
            <i class={`block ${use}`} />
            {use}
          </span>
        ))}
      </li>
    </ul>
  );
}

function HeapMap({ object, view, data }: Row): JSX.Element {
  const { totalSize, used, blocks } = data as unknown as {
    totalSize: number;
    used: number;
    blocks: Block[];
  };
  const shown = extentOf(blocks, used, totalSize);
  return (
    <li>
      <button class="link" {...toStatechart(view, object.id)}>
        <Named id={object.id} view={view} />
      </button>
      <small>
        {grouped(used)} of {grouped(totalSize)} bytes in use
        {shown < totalSize && `; the map has the first ${grouped(shown)}`}
      </small>
      <div class="map">
        {blocks.map(({ offset, size, holder, use }) => (
          <span
            key={offset}
            class={`block ${use}`}
            style={{ left: `${(100 * offset) / shown}%`, width: `${(100 * size) / shown}%` }}
            title={printable(`${grouped(size)} bytes at ${grouped(offset)}: ${use}, ${holder}`)}
          >
            {size / shown > 0.045 &&
              printable(use === 'queued' && size / shown > 0.2 ? `queued for ${holder}` : holder)}
          </span>
        ))}
      </div>
    </li>
  );
}

/** How many of a heap's bytes its map shows. */
function extentOf(blocks: readonly Block[], used: number, totalSize: number): number {
  const end = Math.max(0, ...blocks.map(({ offset, size }) => offset + size));
  // Nothing is known of what lies past the blocks that the trace lists.
  if (used > blocks.reduce((sum, { size }) => sum + size, 0)) return end;
  // A large region with a few small blocks would be one blank bar, so its free tail is left out.
  return end > 0 && 4 * end < totalSize ? Math.ceil(1.25 * end) : totalSize;
}
