// Times lagcast beside whichever Python peers $PYTHON can import, taking turns. An argument picks cases by name.
import { execFileSync } from 'node:child_process';
import { cpus } from 'node:os';
import { fileURLToPath } from 'node:url';
import { CASES } from './cases.js';
import { startPeer } from './peer.js';

const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];
const duration = (seconds) =>
  seconds < 1 ? `${(seconds * 1000).toPrecision(3)} ms` : `${seconds.toPrecision(3)} s`;

const peer = await startPeer();
peer.stop();
const versions = Object.entries(peer.versions).map((entry) => entry.join(' '));
console.log(
  `Node ${process.version} on ${cpus().length} x ${cpus()[0].model}; peers: ${versions.join(', ') || 'none found'}\n`,
);
console.log(
  '| Work | lagcast | Peer | Speed-up (range) | Peak memory, ours and theirs |\n| --- | --- | --- | --- | --- |',
);

const pattern = new RegExp(process.argv[2] ?? '', 'i');
for (const { name, peer: wanted } of CASES.filter((one) => pattern.test(one.name))) {
  const script = fileURLToPath(new URL('measure.js', import.meta.url));
  const {
    ours,
    theirs,
    peaks = [],
  } = JSON.parse(execFileSync(process.execPath, [script, name], { stdio: ['ignore', 'pipe', 'inherit'] }));
  // Each ratio compares neighbouring runs, so that a slow spell of the machine cancels out.
  const ratios = theirs.map((seconds, round) => seconds / ours[round]);
  const [typical, least, most] = [median(ratios), Math.min(...ratios), Math.max(...ratios)].map((ratio) =>
    ratio?.toFixed(ratio < 10 ? 2 : Number(ratio < 20)),
  );
  const comparison =
    ratios.length > 0
      ? [`${wanted} ${duration(median(theirs))}`, `${typical}x (${least} to ${most})`]
      : ['', ''];
  const megabytes = peaks.filter(Boolean).map((peak) => `${Math.round(peak)} MB`);
  console.log(`| ${[name, duration(median(ours)), ...comparison, megabytes.join(', ')].join(' | ')} |`);
}

// R is their peer, so the statistical forecasters have a table of their own.
if (pattern.test('statistical')) {
  const script = fileURLToPath(new URL('statistical.js', import.meta.url));
  execFileSync(process.execPath, [script, 'speed'], { stdio: 'inherit' });
}

if (pattern.test('planning')) {
  const script = fileURLToPath(new URL('planning.js', import.meta.url));
  execFileSync(process.execPath, [script, 'build', 'overhead', 'speed'], { stdio: 'inherit' });
}

// It takes minutes of every core, so it runs only when it is named. Further arguments go to it.
if (process.argv[2] === 'scheduling') {
  const script = fileURLToPath(new URL('scheduling.js', import.meta.url));
  execFileSync(process.execPath, [script, ...process.argv.slice(3)], { stdio: 'inherit' });
}

// The default model on a panel takes minutes of every core too. Further arguments name its parts.
if (process.argv[2] === 'panel') {
  const script = fileURLToPath(new URL('panel.js', import.meta.url));
  const parts =
    process.argv.length > 3 ? process.argv.slice(3) : ['peers', 'workers', 'interval', 'large', 'single'];
  execFileSync(process.execPath, [script, ...parts], { stdio: 'inherit' });
}
