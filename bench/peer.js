import { spawn } from 'node:child_process';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';

/** Starts a script of this folder under $PYTHON or Rscript. `versions` names the packages that it could load, if it ran at all. */
export async function startPeer(name = 'peers.py') {
  const script = fileURLToPath(new URL(name, import.meta.url));
  // R's linear algebra would otherwise take every core.
  const [program, env] = name.endsWith('.R')
    ? ['Rscript', { ...process.env, OMP_NUM_THREADS: '1', OPENBLAS_NUM_THREADS: '1' }]
    : [process.env.PYTHON ?? 'python3', process.env];
  const child = spawn(program, [script], { env, stdio: ['pipe', 'pipe', 'inherit'] });
  child.on('error', () => undefined);
  const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  const reply = async () => JSON.parse((await lines.next()).value ?? 'null');
  return {
    versions: (await reply()) ?? {},
    async call(command, args = {}) {
      child.stdin.write(`${JSON.stringify({ command, args })}\n`);
      const result = await reply();
      if (result === null) throw new Error(`The peer ${name} failed in ${command}.`);
      return result;
    },
    stop: () => child.stdin.end(),
  };
}
