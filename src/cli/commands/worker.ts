import { availableParallelism } from 'node:os';
import { type Command, Option } from 'commander';
import { check } from '../../core/options.js';
import { Address } from '../../execution/queue/address.js';
import { DEFAULT_QUEUE, queueNameRule } from '../../execution/queue/protocol.js';
import { serve } from '../../execution/queue/serve.js';
import { count, repeated } from '../flags/parsers.js';
import { note } from '../terminal/messages.js';
import { onStopSignal } from '../terminal/running.js';

interface WorkerFlags {
  readonly redis: string;
  readonly queue: string;
  readonly module?: string[];
  readonly workers?: number;
  readonly lease: number;
}

const CONNECT_SECONDS = 30;

export function addWorkerCommand(program: Command): void {
  program
    .command('worker')
    .description('Run the jobs of a queue on this machine, until it is stopped.')
    .addOption(
      new Option('--redis <url>', 'redis://host:port, or rediss:// for TLS')
        .env('LAGCAST_REDIS')
        .makeOptionMandatory(),
    )
    .option('--module <file>', 'a module that registers your own code; repeat for more', repeated(String))
    .option('--queue <name>', 'the queue to take jobs from', DEFAULT_QUEUE)
    .option('--workers <count>', 'jobs to run at once (default: one for each core)', count(1, 1024))
    .option(
      '--lease <seconds>',
      'how long this worker may be silent before others take its jobs',
      count(1, 86_400),
      30,
    )
    .action(runWorker);
}

async function runWorker({
  redis,
  queue,
  module = [],
  workers = availableParallelism(),
  lease,
}: WorkerFlags): Promise<void> {
  check('--queue', queue, queueNameRule);
  const address = new Address(redis);
  const stopping = new AbortController();
  const stopListening = onStopSignal(() => {
    note('Stopping when the running jobs are done. A second signal stops at once.');
    stopping.abort();
  });
  await serve({
    address,
    queue,
    workers,
    modules: module,
    leaseSeconds: lease,
    timeoutSeconds: CONNECT_SECONDS,
    signal: stopping.signal,
    log: note,
  }).finally(stopListening);
  // BullMQ's timers outlive a close that an outage has cut short.
  setTimeout(() => process.exit(), 1000).unref();
}
