// The process that runs CP-SAT. A solve blocks its thread, so the main thread stays free to see the parent go.
import { isMainThread, parentPort, Worker } from 'node:worker_threads';
import { type Reply, type Request, STOPPED } from './protocol.js';

if (isMainThread) {
  // An orderly exit would wait for the solver's threads.
  const end = (): boolean => process.kill(process.pid, 'SIGKILL');
  process.on('disconnect', end);
  if (!process.connected) end();
  // Ctrl-C reaches every process of the terminal, and it is for the parent to decide what follows.
  process.on('SIGINT', () => undefined).on('SIGTERM', () => undefined);
  const solver = new Worker(new URL(import.meta.url));
  process.on('message', (request) => solver.postMessage(request));
  solver.on('message', (reply) => process.send?.(reply));
  solver.on('error', (error) => process.send?.({ failure: error.message }));
} else {
  parentPort?.on('message', async (request: Request) => parentPort?.postMessage(await answer(request)));
}

async function answer({ model, parameters }: Request): Promise<Reply> {
  const { CpSat } = await import('or-tools-wasm/cp-sat');
  const bytes = await CpSat.createModel(model as object);
  const began = performance.now();
  const solutions: number[][] = [];
  const solve = () =>
    CpSat.solve(
      bytes,
      {
        numWorkers: 1,
        logToStdout: false,
        logToResponse: parameters.logSearchProgress ?? false,
        ...parameters,
      },
      parameters.enumerateAllSolutions
        ? { onSolution: ({ solution }) => solutions.push(solution as number[]) }
        : undefined,
    );
  // The bindings give an empty reply once in a long while, which is no fault of the model.
  const response = (await solve()).response ?? (await solve()).response;
  // It is also how a run with next to no time can say that it knows nothing.
  if (!response && (parameters.maxTimeInSeconds ?? Infinity) < 1) return STOPPED;
  const status = String(response?.status).toLowerCase();
  if (!response || status === 'model_invalid') throw new Error(response?.solutionInfo ?? 'it gave no answer');
  if (solutions.length === 0 && (status === 'optimal' || status === 'feasible'))
    solutions.push(response.solution as number[]);
  return {
    status: status as Reply['status'],
    solutions,
    // A run that was stopped before its search began reports a bound of 0.
    bound:
      solutions.length > 0 || response.bestObjectiveBound
        ? (response.bestObjectiveBound as number)
        : -Infinity,
    core: response.sufficientAssumptionsForInfeasibility ?? [],
    work: response.deterministicTime ?? 0,
    seconds: (performance.now() - began) / 1000,
    log: response.solveLog ?? '',
  };
}
