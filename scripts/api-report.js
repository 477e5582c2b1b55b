// Holds the public names and signatures of every subpath to api.md. With --write, it rewrites that.
import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Extractor, ExtractorConfig } from '@microsoft/api-extractor';
import { root } from './root.js';
import { subpaths } from './subpaths.js';

const HEADING = `# Public API

\`npm run api:write\` writes this file, and \`npm run api:check\` fails if it is out of date. Each
namespace lists the names of one subpath. The other declarations are those that their signatures use.
`;
/** Doc comments, and the extractor's remarks on them, are no part of the API. */
const COMMENTS = /^ *\/\/.*\n|^ *\/\*\*[^]*?\*\/\n| \/\*\*[^]*?\*\//gm;

/** One entry for all the subpaths, so that a type that several of them use is declared once. */
function writeEntry(folder) {
  const lines = subpaths.flatMap(({ name, types }) => [
    `import * as ${name.replace('/', '_')} from '../../${types.replace(/\.d\.ts$/, '.js')}';`,
    `export { ${name.replace('/', '_')} };`,
  ]);
  const entry = join(folder, 'entry.d.ts');
  writeFileSync(entry, lines.join('\n'));
  return entry;
}

function extract(folder) {
  const entry = writeEntry(folder);
  const reportFolder = join(folder, 'report');
  mkdirSync(reportFolder);
  const quiet = { default: { logLevel: 'none' } };
  const config = ExtractorConfig.prepare({
    packageJsonFullPath: join(root, 'package.json'),
    configObject: {
      projectFolder: root,
      mainEntryPointFilePath: entry,
      compiler: {
        overrideTsconfig: {
          compilerOptions: { strict: true, module: 'NodeNext', target: 'ESNext', types: ['node'] },
          files: [entry],
        },
      },
      newlineKind: 'lf',
      apiReport: {
        enabled: true,
        reportFileName: 'procsync',
        reportFolder,
        reportTempFolder: folder,
        includeForgottenExports: true,
      },
      messages: {
        compilerMessageReporting: { default: { logLevel: 'error' } },
        extractorMessageReporting: quiet,
        tsdocMessageReporting: quiet,
      },
    },
  });
  const { errorCount } = Extractor.invoke(config, {
    localBuild: true,
    messageCallback: (message) => (message.handled = message.logLevel !== 'error'),
  });
  if (errorCount > 0) return undefined;
  const [, code] = readFileSync(join(folder, 'procsync.api.md'), 'utf8').split('```');
  return code.replace(COMMENTS, '').split('\n');
}

/** Says what is wrong, if anything is. */
function judge(folder) {
  const lines = extract(folder);
  if (!lines) return 'The declarations in dist/ do not compile.';
  const untyped = lines.filter((line) => /(?<!['"])\bany\b/.test(line));
  if (untyped.length > 0) return `The public API has an any:\n${untyped.join('\n')}`;
  const pinned = join(root, 'api.md');
  const fresh = process.argv.includes('--write') ? pinned : join(folder, 'api.md');
  writeFileSync(fresh, `${HEADING}\n\`\`\`${lines.join('\n')}\`\`\`\n`);
  const diff = ['--no-pager', 'diff', '--no-index', '--ignore-cr-at-eol', pinned, fresh];
  if (spawnSync('git', diff, { stdio: 'inherit' }).status === 0) return undefined;
  return 'The public API has changed. If that is meant, run `npm run api:write` and commit api.md.';
}

const folder = mkdtempSync(join(root, 'dist/.api-'));
try {
  const fault = judge(folder);
  if (fault) {
    console.error(fault);
    process.exitCode = 1;
  }
} finally {
  rmSync(folder, { recursive: true, force: true });
}
