import { plainMessage, type ObjectMessage } from '../../streams/object-message.js';
import { labelOf } from '../message-label.js';
import { escape } from './mermaid.js';

/**
 * Messages of `messages$` as a Mermaid sequence diagram.
 *
 * @example
 * const messages: ObjectMessage[] = [];
 * simulate(system, { observe: (_, messages$) => messages$.subscribe((each) => messages.push(each)) });
 * toMermaidSequence(messages.filter(({ from, to }) => from === 'dsp.lock' || to === 'dsp.lock'));
 */
export function toMermaidSequence(messages: Iterable<ObjectMessage>): string {
  const aliases = new Map<string, string>();
  const aliasOf = (id: string): string => {
    if (!aliases.has(id)) aliases.set(id, `p${aliases.size}`);
    return aliases.get(id)!;
  };
  const arrows = Array.from(messages, plainMessage).map(({ from, to, event }) => {
    const arrow = event.type === 'reply' ? '-->>' : '->>';
    return `  ${aliasOf(from)}${arrow}${aliasOf(to)}: ${escape(labelOf(event))}`;
  });
  const participants = [...aliases].map(([id, alias]) => `  participant ${alias} as ${escape(id)}`);
  return ['sequenceDiagram', ...participants, ...arrows, ''].join('\n');
}
