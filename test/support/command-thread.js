// Runs the built command again and again on one thread, which loads and warms up the library once.
import { Readable } from 'node:stream';
import { pathToFileURL } from 'node:url';
import { workerData } from 'node:worker_threads';

const { bin, port, finished } = workerData;
let runs = 0;

port.on('message', async ({ args, input }) => {
  const printed = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) {
    process[name].removeAllListeners('error');
    process[name].write = (text) => {
      printed[name] += text;
      return true;
    };
  }
  const stdin = Readable.from([Buffer.from(input ?? '')], { objectMode: false });
  Object.defineProperty(process, 'stdin', { value: stdin, configurable: true });
  process.argv = [process.execPath, bin, ...args];
  try {
    // The query makes the entry run anew. What it imports stays loaded.
    await import(`${pathToFileURL(bin)}?run=${runs++}`);
    port.postMessage({ ...printed, status: process.exitCode });
  } catch (error) {
    port.postMessage({ ...printed, stderr: printed.stderr + error.stack, status: 1 });
  }
  Atomics.store(finished, 0, 1);
  Atomics.notify(finished, 0);
});
