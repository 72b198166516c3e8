import { spawn } from 'node:child_process';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';

/** Starts a script of this folder under $PYTHON. `versions` names the packages that it could import, if Python ran at all. */
export async function startPeer(name = 'peers.py') {
  const script = fileURLToPath(new URL(name, import.meta.url));
  const child = spawn(process.env.PYTHON ?? 'python3', [script], { stdio: ['pipe', 'pipe', 'inherit'] });
  child.on('error', () => undefined);
  const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  const reply = async () => JSON.parse((await lines.next()).value ?? 'null');
  return {
    versions: (await reply()) ?? {},
    async call(command, args = {}) {
      child.stdin.write(`${JSON.stringify({ command, args })}\n`);
      const result = await reply();
      if (result === null) throw new Error(`The Python peer failed in ${command}.`);
      return result;
    },
    stop: () => child.stdin.end(),
  };
}
