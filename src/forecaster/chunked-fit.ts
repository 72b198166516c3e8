// The fit of a model that learns from each series alone, as a job for each chunk of a panel.
import { LagcastError } from '../core/errors.js';
import { range } from '../core/numeric.js';
import type { Track } from '../evaluation/track.js';
import { runAll } from '../execution/executor.js';
import { defineJob } from '../execution/job.js';
import { backgroundExecutor } from '../execution/threads.js';
import { type FitAsyncOptions, learnElsewhere } from './fit-job.js';
import type { Forecaster } from './forecaster.js';

/** Several chunks for each worker even out their ends. A bound on their size keeps progress fine, and a lost job small. */
const [CHUNKS_A_WORKER, MOST_SERIES] = [8, 100];

const chunkJob = defineJob('fitChunk', (forecaster: Forecaster, tracks: readonly Track[]) =>
  forecaster.setup.model.learn(tracks),
);

/** `learnElsewhere`, in chunks if the model can join their fits. The result is the same either way. */
export async function learnInChunks(
  forecaster: Forecaster,
  training: readonly Track[],
  options: FitAsyncOptions,
): ReturnType<typeof learnElsewhere> {
  const { join } = forecaster.setup.model;
  const { executor = backgroundExecutor(), signal, onProgress, calibrate } = options;
  if (!join || calibrate || training.length < 2 || executor.concurrency < 2)
    return learnElsewhere(forecaster, training, options);
  const size = Math.min(Math.ceil(training.length / (CHUNKS_A_WORKER * executor.concurrency)), MOST_SERIES);
  const chunks = range(Math.ceil(training.length / size)).map((k) =>
    training.slice(k * size, (k + 1) * size),
  );
  let finished = 0;
  const report = (): void =>
    onProgress?.({ done: Math.floor((100 * finished++) / chunks.length), total: 100 });
  signal?.throwIfAborted();
  report();
  try {
    const fits = await runAll(executor, chunkJob, forecaster, chunks, { signal, onResult: report });
    return { fit: join(fits), calibrations: new Map() };
  } catch (error) {
    // Code that cannot reach a worker runs on this thread.
    const isStuck = error instanceof LagcastError && ['NOT_SAVEABLE', 'NOT_REGISTERED'].includes(error.code);
    if (isStuck) return learnElsewhere(forecaster, training, options);
    throw error;
  }
}
