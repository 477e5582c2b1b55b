/** @jsxImportSource preact */
import type { JSX } from 'preact';
import { useRef, useState } from 'preact/hooks';
import { plural, printable } from '../../streams/report/text.js';
import { formatTime } from '../../base/time.js';
import { perfettoLines } from '../viewers/perfetto.js';
import { IconButton } from './controls.js';
import { download, pickFile } from './files.js';
import { useKeys } from './hooks.js';
import { Icon, Logo } from './icon.js';
import { formatPlace } from './place.js';
import { type Session, isFed } from './session.js';
import { isDark$ } from './theme.js';
import type { ViewProps } from './view.js';
import { viewsOf } from './views.js';

const STATUS = {
  loading: 'Opening',
  running: 'Running',
  watching: 'Watching',
  stale: 'Out of date',
  live: 'Live',
  disconnected: 'Offline',
};

const SHORTCUTS = [
  ['← →', 'Previous or next event'],
  ['Shift ← →', 'Previous or next context switch'],
  ['Home End', 'First or last event'],
  ['Space', 'Play or pause'],
  ['F', 'Next finding'],
  [`1 … ${viewsOf(undefined).length}`, 'Change the view'],
  ['W S', 'Zoom in or out (or the wheel)'],
  ['A D', 'Pan (or drag)'],
  ['0', 'Fit'],
  ['M', 'Measure from the cursor, then to it (or Shift and drag)'],
  ['[ ]', "Previous or next transition of a statechart's object"],
  ['/', 'Filter by name'],
  ['Esc', 'Clear the measurement, or close this list'],
] as const;

export function Header({
  session: { status },
  view,
}: {
  session: Session;
  view?: ViewProps;
}): JSX.Element {
  const help = useRef<HTMLDialogElement>(null);
  useKeys({ '?': () => help.current!.showModal() });
  return (
    <header>
      <Logo />
      <div class="title">
        <h1>{view ? printable(view.recording.header.system) : 'procsync'}</h1>
        <p>{view ? summaryOf(view) : 'inspector'}</p>
      </div>
      {view && <Tabs {...view} />}
      <div class="actions">
        {status && <span class={`status ${status}`}>{STATUS[status]}</span>}
        {view && !isFed() && <Sharing {...view} />}
        <IconButton icon="open" label="Open a trace" onClick={pickFile} />
        <IconButton
          icon="theme"
          label="Light or dark"
          onClick={() => isDark$.next(!isDark$.value)}
        />
        <IconButton
          icon="keys"
          label="Keyboard shortcuts"
          keys="?"
          onClick={() => help.current!.showModal()}
        />
      </div>
      <dialog ref={help} aria-label="Keyboard shortcuts">
        <h2>
          Keyboard shortcuts
          <IconButton icon="close" label="Close" onClick={() => help.current!.close()} />
        </h2>
        <dl>
          {SHORTCUTS.flatMap(([keys, meaning]) => [
            <dt key={keys}>
              {keys.split(' ').map((key) => (key === '…' ? key : <kbd key={key}>{key}</kbd>))}
            </dt>,
            <dd key={meaning}>{meaning}</dd>,
          ])}
        </dl>
      </dialog>
    </header>
  );
}

function Tabs({ recording, place, go }: ViewProps): JSX.Element {
  const [{ findings }, views] = [recording, viewsOf(recording)];
  useKeys(Object.fromEntries(views.map(({ id }, i) => [i + 1, () => go({ view: id })])));
  return (
    <nav role="tablist" aria-label="Views">
      {views.map(({ id, title, icon }) => (
        <button
          key={id}
          role="tab"
          title={title}
          aria-selected={id === place.view}
          onClick={() => go({ view: id })}
        >
          <Icon name={icon} />
          <span>{title}</span>
          {id === 'findings' && findings[0] && (
            <b class={`count ${findings[0].severity}`}>{findings.length}</b>
          )}
        </button>
      ))}
    </nav>
  );
}

function Sharing({ recording, place }: ViewProps): JSX.Element {
  const [isCopied, setCopied] = useState(false);
  async function copyLink(): Promise<void> {
    history.replaceState(history.state, '', formatPlace(place));
    try {
      await navigator.clipboard.writeText(location.href);
      setCopied(true);
      setTimeout(() => setCopied(false), 1500);
    } catch {
      prompt('The link to this moment:', location.href);
    }
  }
  return (
    <>
      <IconButton
        icon={isCopied ? 'check' : 'link'}
        label="Copy a link to this moment"
        onClick={() => void copyLink()}
      />
      <IconButton
        icon="download"
        label="Export to Perfetto"
        onClick={() =>
          download(`${recording.header.system}.perfetto.json`, perfettoLines(recording))
        }
      />
    </>
  );
}

function summaryOf({ recording: { header, events, endTime, gaps } }: ViewProps): string {
  const seed = typeof header.seed === 'number' ? [`seed ${header.seed}`] : [];
  const count = gaps.starts.some((index) => index > 0) ? [] : [plural(events.length, 'event')];
  return [formatTime(endTime), ...count, ...seed].join(' · ');
}
