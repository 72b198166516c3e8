// The examples that `npm test` leaves out, because they are slow, need a service, or must run where a user would run them.
import { cpSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { run, tool } from './project.js';

const blocksOf = (page) =>
  Array.from(readFileSync(page, 'utf8').matchAll(/^```(.+)\n([\s\S]*?)^```/gm), ([, kind, code]) => ({
    kind,
    code,
  }));

/** Follows a page as its reader would: writes its named files, types its commands, and runs its program. */
export function followPage(project, page) {
  const blocks = blocksOf(page);
  for (const { kind, code } of blocks) {
    if (/^(?:json|csv) /.test(kind)) writeFileSync(join(project, kind.split(' ')[1]), code);
    if (kind !== 'sh') continue;
    for (const line of code.match(/^(?:cp|npx lagcast) .*/gm) ?? [])
      run(project, 'sh', '-c', line.replace(/^npx/, 'npx --no'));
  }
  const program = blocks
    .filter(({ kind }) => kind === 'js' || kind === 'js installed')
    .map(({ code }) => code);
  writeFileSync(join(project, 'page.js'), program.join('\n'));
  run(project, process.execPath, 'page.js');
}

/** Type-checks the docs' `ts` and `js online` blocks, each as a module, and the scripts in examples/. */
export function typeCheckExamples(project) {
  const folder = join(project, 'fragments');
  mkdirSync(folder);
  for (const page of readdirSync('docs').filter((name) => name.endsWith('.md'))) {
    const fragments = blocksOf(join('docs', page)).filter(
      ({ kind }) => kind === 'ts' || kind === 'js online',
    );
    for (const [i, { code }] of fragments.entries()) {
      const name = /^\/\/ (\w+)\.js/.exec(code)?.[1] ?? `${page}-${i}`;
      writeFileSync(join(folder, `${name}.ts`), `${code}\nexport {};\n`);
    }
  }
  cpSync('examples', join(folder, 'examples'), {
    recursive: true,
    filter: (path) => !path.includes('browser'),
  });
  const compilerOptions = {
    ...{ module: 'nodenext', target: 'es2022', noEmit: true, checkJs: true, strict: false },
    ...{ types: ['node'], typeRoots: [resolve('node_modules/@types')] },
  };
  writeFileSync(
    join(folder, 'tsconfig.json'),
    JSON.stringify({ compilerOptions, include: ['.', '../docs-context.d.ts'] }),
  );
  run(folder, tool('tsc'));
}
