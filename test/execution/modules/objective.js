// A bowl with its lowest point at (1, -2). The variable `act` makes a trial do something else first.
import { appendFileSync, existsSync, readFileSync } from 'node:fs';

export default function bowl({ x, y, act, log }) {
  if (log) appendFileSync(log, `${process.pid} ${x}\n`);
  if (act === 'exit') process.exit(7);
  if (act === 'throw' && x > 0) throw new Error('x is positive');
  // Blocks the thread, as a fit does: the fourth trial to start, or all from the fourth on, until a file appears.
  const place = log && readFileSync(log, 'utf8').split('\n').lastIndexOf(`${process.pid} ${x}`);
  const waits = (act === 'holdOne' && place === 3) || (act === 'holdRest' && place >= 3);
  while (waits && !existsSync(`${log}.go`)) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 20);
  return (x - 1) ** 2 + (y + 2) ** 2;
}
