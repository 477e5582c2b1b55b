import { ModelError, show } from '../../base/errors.js';
import { READY, type FeedMessage } from '../feed.js';
import type { CreateInspectorOptions, Display } from './inspector.js';

const PANEL = 'position:fixed;inset:auto 0 0;z-index:2147483647;font:12px system-ui,sans-serif';
const BAR = 'position:absolute;right:12px;bottom:100%;display:flex;gap:1px';
const BUTTON = 'all:revert;padding:4px 10px;border:0;color:#fff;background:#5b5bd6;cursor:pointer';
const FRAME = 'display:block;width:100%;height:100%;border:0';

/** Shows the inspector inside the application's own page, with no server. */
export function openPanel({ container }: CreateInspectorOptions): Display {
  if (container !== undefined && typeof container?.appendChild !== 'function') {
    throw new ModelError(
      `The container of createInspector is ${show(container)}.`,
      "Give an element that is there already: { container: document.getElementById('inspector') }.",
    );
  }
  if (typeof document === 'undefined') {
    throw new ModelError(
      'createInspector has no document to show its page in.',
      "Call it on the page's own thread, and not in a worker.",
    );
  }
  const frame = element('iframe', FRAME, { title: 'Inspector' });
  const viewers = new Set<Window>();
  const windows = new Set<unknown>();
  let backlog: FeedMessage[] = [];

  // The page is large, so an application loads it only if it gets this far.
  const url = import('../page-text.js').then(({ PAGE }) => {
    return (frame.src = URL.createObjectURL(new Blob([PAGE], { type: 'text/html' })));
  });
  const popOut = async (): Promise<void> => void windows.add(open(await url));
  const root = container ? frame : panelAround(frame, () => void popOut());
  (container ?? document.documentElement).appendChild(root as never);

  function welcome({ data, source }: MessageEvent): void {
    if (data !== READY || (source !== frame.contentWindow && !windows.has(source))) return;
    viewers.add(source as Window);
    for (const message of backlog) tell(source as Window, message);
  }
  addEventListener('message', welcome);

  return {
    url,
    send(message) {
      if (message.type === 'begin') backlog = [];
      backlog.push(message);
      for (const viewer of viewers) tell(viewer, message);
    },
    async close() {
      removeEventListener('message', welcome);
      root.remove();
      URL.revokeObjectURL(await url);
    },
  };
}

/** Only a page of the application's own origin hears it. A file has no origin to name. */
function tell(viewer: Window, message: FeedMessage): void {
  viewer.postMessage(message, origin === 'null' || location.protocol === 'file:' ? '*' : '/');
}

function panelAround(frame: HTMLElement, popOut: () => void): HTMLElement {
  const sheet = element('div', 'height:55vh;box-shadow:0 -1px 6px #0006', {}, frame);
  const toggle = element('button', BUTTON, { textContent: 'Hide inspector' });
  toggle.onclick = () => {
    const isShown = sheet.style.display === 'none';
    sheet.style.display = isShown ? '' : 'none';
    toggle.textContent = `${isShown ? 'Hide' : 'Show'} inspector`;
  };
  const tab = element('button', BUTTON, { textContent: 'Open in a tab', onclick: popOut });
  return element('aside', PANEL, {}, element('div', BAR, {}, tab, toggle), sheet);
}

function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  style: string,
  properties: Partial<HTMLElementTagNameMap[Tag]>,
  ...children: Node[]
): HTMLElementTagNameMap[Tag] {
  const made = Object.assign(document.createElement(tag), properties);
  made.style.cssText = style;
  made.append(...children);
  return made;
}
