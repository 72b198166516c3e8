import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { pathToFileURL } from 'node:url';
import { onTestFinished } from 'vitest';
import { repoPath } from './helpers.js';

export const urlOf = (path) => JSON.stringify(pathToFileURL(repoPath(path)).href);

/**
 * Starts a program in a new process, in which `lagcast` is the built library and `args` is what is given here. `prelude`
 * is a shell command to run in that process first.
 */
export function startProgram(code, args = {}, prelude = undefined) {
  const source = `import * as lagcast from ${urlOf('dist/index.js')}; const args = ${JSON.stringify(args)}; ${code}`;
  const node = [process.execPath, '--input-type=module', '-e', source];
  const [command, ...rest] = prelude ? ['sh', '-c', `${prelude}; exec "$@"`, 'sh', ...node] : node;
  const child = spawn(command, rest);
  onTestFinished(() => void child.kill('SIGKILL'));
  let [stdout, stderr] = ['', ''];
  child.stdout.on('data', (chunk) => {
    stdout += chunk;
  });
  child.stderr.on('data', (chunk) => {
    stderr += chunk;
  });
  const closed = once(child, 'close');
  const endedEarly = async () => {
    await closed;
    throw new Error(`The program ended: ${stdout}${stderr}`);
  };
  return {
    child,
    async says(text) {
      while (!stdout.includes(text)) await Promise.race([once(child.stdout, 'data'), endedEarly()]);
    },
    async kill() {
      child.kill('SIGKILL');
      await closed;
    },
    /** Its last line of output, as JSON. */
    async result() {
      const [status] = await closed;
      if (status !== 0) await endedEarly();
      return JSON.parse(stdout.trim().split('\n').at(-1));
    },
  };
}
