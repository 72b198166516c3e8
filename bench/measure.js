// Measures one case, in a process of its own so that no case inherits another's memory. Prints one line of JSON.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { CASES } from './cases.js';
import { startPeer } from './peer.js';

/** Rounds go on until this much has been timed, within the two counts. */
const SECONDS = 15;
const [FEWEST_ROUNDS, MOST_ROUNDS] = [3, 15];

async function seconds(work) {
  const start = performance.now();
  await work();
  return (performance.now() - start) / 1000;
}

const { prepare, peer: wanted, memory, cold } = CASES.find(({ name }) => name === process.argv[2]);
const scratch = mkdtempSync(join(tmpdir(), 'lagcast-bench-'));
const peer = await startPeer();
try {
  const { work, command, beside } = await prepare(scratch);
  const hasPeer = wanted in peer.versions;
  if (hasPeer) await peer.call(...command);
  const result = { ours: [], theirs: [] };
  for (
    let round = 0, spent = 0;
    round < (cold ? 1 : MOST_ROUNDS) && (round < FEWEST_ROUNDS || spent < SECONDS);
    round++
  ) {
    result.ours.push(await seconds(work));
    if (hasPeer) result.theirs.push(await peer.call('time'));
    if (memory && round === 0)
      result.peaks = [process.resourceUsage().maxRSS / 1000, hasPeer ? await peer.call('peak') : undefined];
    if (beside) result.theirs.push(await seconds(beside));
    spent += result.ours[round] + (result.theirs[round] ?? 0);
  }
  console.log(JSON.stringify(result));
} finally {
  peer.stop();
  rmSync(scratch, { recursive: true, force: true });
}
