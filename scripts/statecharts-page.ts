import { StateMachine } from 'xstate';
import { toMermaid } from '../entries/viewers.js';
import * as machines from '../machines/index.js';

const INTRODUCTION = `# Statecharts

Every machine that \`procsync/machines\` exports. \`npm run docs:write\` writes this page from
their definitions. To watch one as it runs, use [the inspector](inspect.md).

A label reads \`event [guard] / actions\`. Where an event has several transitions, they are tried in
the order of their numbers. What a state does without leaving is listed inside it, or in its note.
`;

export function statechartsPage(): string {
  const names = Object.entries(machines)
    .flatMap(([name, machine]) => (machine instanceof StateMachine ? [{ name, machine }] : []))
    .sort((a, b) => (a.name < b.name ? -1 : 1));
  const contents = names.map(({ name }) => `[${name}](#${name.toLowerCase()})`).join(' · ');
  const sections = names.map(
    ({ name, machine }) => `## ${name}\n\n\`\`\`mermaid\n${toMermaid(machine)}\`\`\`\n`,
  );
  return [INTRODUCTION, `${contents}\n`, ...sections].join('\n');
}
