// The public holidays of each country that Python's `holidays` has and ours lack, from Monday to Friday of two years.
// It gives the list in src/features/holiday-gaps.ts.
import Holidays from 'date-holidays';
import { holidays, onWarning, Series } from '../dist/index.js';
import { startPeer } from './peer.js';

// Moon sightings put a feast a day apart in two calendars. Such a day is counted apart from those that are absent.
const NEAR = 1;

const python = await startPeer('holiday-peer.py');
if (!python.versions.holidays) throw new Error('Set PYTHON to an interpreter that has the package holidays.');
const theirs = await python.call('list', { years: [2024, 2025] });
python.stop();
onWarning(() => undefined);

const { index } = Series.from(new Float64Array(731), { start: '2024-01-01', freq: 'D' });
const dates = index.toStrings();
const countries = Object.keys(new Holidays().getCountries()).filter((code) => theirs[code]?.length > 0);
const rows = countries.map((country) => {
  const { values } = holidays({ country, features: ['holiday'] })
    .compute(index)
    .series('holiday');
  const lacking = theirs[country].map((date) => dates.indexOf(date)).filter((day) => !values[day]);
  const isMoved = (day) =>
    [day - NEAR, day + NEAR].some(
      (near) =>
        values[near] &&
        !theirs[country].includes(dates[near]) &&
        dates[near] &&
        new Date(dates[near]).getUTCDay() % 6 > 0,
    );
  return {
    country,
    theirs: theirs[country].length,
    lacking: lacking.length,
    moved: lacking.filter(isMoved).length,
  };
});
const short = rows.filter(({ lacking }) => lacking > 0);
console.log(
  `holidays ${python.versions.holidays}: of ${rows.length} countries, ${rows.length - short.length} lack no day`,
);
for (const { country, theirs, lacking, moved } of short)
  console.log(`${country} lacks ${lacking} of ${theirs}, ${moved} moved`);
const incomplete = rows.filter(({ theirs, lacking, moved }) => lacking - moved >= Math.max(3, theirs / 10));
console.log(
  `${incomplete.length} lack at least three days and a tenth: ${incomplete.map(({ country }) => country).join(' ')}`,
);
