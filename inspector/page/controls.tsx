/** @jsxImportSource preact */
import type { ComponentChildren, JSX } from 'preact';
import { useRef } from 'preact/hooks';
import { printable } from '../../streams/report/text.js';
import { useKeys } from './hooks.js';
import { Icon, type IconName } from './icon.js';
import { passes } from './place.js';
import { hueOf } from './theme.js';
import type { ViewProps } from './view.js';

interface ButtonProps {
  readonly icon: IconName;
  readonly label: string;
  readonly keys?: string;
  readonly class?: string;
  readonly onClick: () => void;
}

export function IconButton({
  icon,
  label,
  keys,
  onClick,
  class: extra = '',
}: ButtonProps): JSX.Element {
  return (
    <button
      class={`icon-button ${extra}`}
      aria-label={label}
      title={keys ? `${label} (${keys})` : label}
      onClick={onClick}
    >
      <Icon name={icon} />
    </button>
  );
}

interface ChoiceProps {
  readonly label: string;
  readonly options: Readonly<Record<string, string>>;
  readonly value: string;
  readonly onChange: (value: string) => void;
}

export function Choice({ label, options, value, onChange }: ChoiceProps): JSX.Element {
  return (
    <div class="choice" role="group" aria-label={label}>
      {Object.entries(options).map(([option, title]) => (
        <button key={option} aria-pressed={option === value} onClick={() => onChange(option)}>
          {title}
        </button>
      ))}
    </div>
  );
}

interface ZoomProps {
  readonly zoomIn: () => void;
  readonly zoomOut: () => void;
  readonly fit: () => void;
}

/** The buttons that zoom a view, and their keys. */
export function Zoom({ zoomIn, zoomOut, fit }: ZoomProps): JSX.Element {
  useKeys({ w: zoomIn, '+': zoomIn, s: zoomOut, '-': zoomOut, 0: fit });
  return (
    <>
      <IconButton icon="minus" label="Zoom out" keys="S" onClick={zoomOut} />
      <IconButton icon="plus" label="Zoom in" keys="W" onClick={zoomIn} />
      <IconButton icon="fit" label="Fit" keys="0" onClick={fit} />
    </>
  );
}

/** The attributes of a button that leads to an object's statechart. */
export function toStatechart(
  { place: { filter }, jump }: ViewProps,
  object: string,
): { title: string; onClick: () => void } {
  const change = {
    view: 'statecharts',
    object,
    filter: passes(object, filter) ? filter : undefined,
  };
  return { title: 'Show its statechart', onClick: () => jump(change) };
}

/** The filter that the views share. */
export function Filter({ place, go }: ViewProps): JSX.Element {
  const input = useRef<HTMLInputElement>(null);
  useKeys({ '/': () => input.current!.select() });
  return (
    <label class="filter">
      <Icon name="search" />
      <input
        ref={input}
        aria-label="Filter by name"
        placeholder="Filter"
        spellcheck={false}
        value={place.filter ?? ''}
        onInput={({ currentTarget }) => go({ filter: currentTarget.value })}
        onKeyDown={({ key, currentTarget }) => /^(Escape|Enter)$/.test(key) && currentTarget.blur()}
      />
      <kbd>/</kbd>
    </label>
  );
}

export function InternalsToggle({ place, go }: ViewProps): JSX.Element {
  return (
    <button
      class="toggle"
      role="switch"
      aria-checked={place.internals !== undefined}
      title="Show what belongs to the kernel and its libraries"
      onClick={() => go({ internals: place.internals === undefined ? 'shown' : undefined })}
    >
      Internals
    </button>
  );
}

/** A thread or an object by name. A thread has its colour beside it. */
export function Named({
  id,
  view,
  isLocal,
}: {
  id: string;
  view: ViewProps;
  isLocal?: boolean;
}): JSX.Element {
  const { threads, objects } = view.recording;
  const thread = threads.get(id);
  return (
    <span class="named" title={printable(id)}>
      {thread && <i class="dot" style={{ background: `var(--${hueOf(thread)})` }} />}
      <span>{isLocal ? printable(objects.nameOf(id)) : view.name(id)}</span>
    </span>
  );
}

export function Empty({
  icon,
  title,
  children,
}: {
  icon: IconName;
  title: string;
  children?: ComponentChildren;
}): JSX.Element {
  return (
    <div class="empty">
      <Icon name={icon} />
      <h2>{title}</h2>
      {children}
    </div>
  );
}
