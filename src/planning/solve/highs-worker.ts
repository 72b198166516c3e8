// The entry of a thread that runs HiGHS.
import { loadHighs, type RunOutcome, runHighs } from '../../optimizer/mip/highs.js';
import type { HighsMessage, HighsTask } from './highs-solver.js';

export default async function run({ program, settings, wants, port }: HighsTask): Promise<RunOutcome> {
  const highs = await loadHighs();
  const send = (message: HighsMessage): void => port.postMessage(message);
  send({ type: 'started' });
  return runHighs(highs, program, settings, {
    onSolution: (values, bound) => send({ type: 'solution', values, bound }),
    onBound: wants.bounds ? (bound) => send({ type: 'bound', bound }) : undefined,
    onLog: wants.log ? (line) => send({ type: 'log', line }) : undefined,
  });
}
