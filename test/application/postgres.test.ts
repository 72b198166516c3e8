// The real driver and a real server, which listens only on a socket in its own folder.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chownSync, existsSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import pg from 'pg';
import { afterAll, afterEach, beforeAll, describe, expect, test, vi } from 'vitest';
import { ForecasterSeasonalNaive, Series, toFrame, toPanel } from '../../src/index.js';

const DEBIAN = '/usr/lib/postgresql';
const bin =
  process.env.POSTGRES_BIN ?? (existsSync(DEBIAN) && join(DEBIAN, readdirSync(DEBIAN).at(-1), 'bin'));
if (!bin && process.env.CI) throw new Error('These tests need PostgreSQL, and CI must not skip them.');
if (!bin)
  process.stderr.write('SKIPPED "rows from PostgreSQL": install it, or set POSTGRES_BIN to its folder.\n');

// Santiago skips the midnight of 8 September 2024.
const ZONES = ['Asia/Tokyo', 'Europe/London', 'America/Santiago', 'Pacific/Kiritimati', 'UTC'];

afterEach(() => void vi.unstubAllEnvs());

describe.skipIf(!bin)('rows from PostgreSQL', () => {
  let [folder, server, client] = [];

  beforeAll(async () => {
    folder = mkdtempSync(join(tmpdir(), 'lagcast-pg-'));
    // It refuses to run as root.
    const user = process.getuid?.() === 0 ? { uid: 65_534, gid: 65_534, cwd: folder } : {};
    if (user.uid) chownSync(folder, user.uid, user.gid);
    const data = join(folder, 'data');
    execFileSync(
      join(bin, 'initdb'),
      ['-D', data, '-U', 'test', '-A', 'trust', '--no-sync', '--no-locale'],
      user,
    );
    server = spawn(join(bin, 'postgres'), ['-D', data, '-k', folder, '-h', '', '-p', '5432', '-F'], {
      ...user,
      stdio: 'ignore',
    });
    client = await vi.waitFor(
      async () => {
        const attempt = new pg.Client({ host: folder, port: 5432, user: 'test', database: 'postgres' });
        await attempt.connect();
        return attempt;
      },
      { timeout: 30_000 },
    );
  }, 60_000);

  afterAll(async () => {
    await client?.end();
    if (server?.kill('SIGQUIT')) await once(server, 'exit');
    rmSync(folder, { recursive: true, force: true });
  });

  test.each(ZONES)('a DATE is the same day, and NUMERIC and BIGINT are numbers, in %s', async (zone) => {
    vi.stubEnv('TZ', zone);
    const { rows } = await client.query(`
      SELECT date '2024-03-01' + n AS day, 'north' AS shop, (n + 0.125)::numeric(9, 3) AS amount, n::bigint AS orders
      FROM generate_series(0, 199) AS n`);
    expect([rows[0].day.getHours(), typeof rows[0].amount]).toEqual([0, 'string']);
    const frame = toFrame(rows.map(({ shop: _, ...row }) => row));
    expect(String(frame.index)).toBe('2024-03-01 to 2024-09-16 (D)');
    expect(frame.toRecords()[1]).toEqual({ time: '2024-03-02', amount: 1.125, orders: 1 });
    expect(toPanel(rows, { idColumn: 'shop', valueColumn: 'amount' }).series('north').index).toEqual(
      frame.index,
    );

    const y = Series.from(
      rows.map(({ amount }) => amount),
      { times: rows.map(({ day }) => day), name: 'amount' },
    );
    expect(y).toEqual(frame.series('amount'));
    expect(y.slice(rows[3].day, rows[5].day).index.toStrings()).toEqual(['2024-03-04', '2024-03-05']);
    expect(
      new ForecasterSeasonalNaive({ seasonLength: 7 }).fit(y).predict(new Date(2024, 8, 18)).length,
    ).toBe(2);
  });

  // The 30 hours take in the one that Berlin skips.
  const HOURS =
    "SELECT timestamptz '2024-03-30 09:00+01' + n * interval '1 hour' AS instant, n FROM generate_series(0, 29) AS n";
  const LOCAL = `SELECT instant AT TIME ZONE 'Europe/Berlin' AS local, instant, n FROM (${HOURS}) AS hours`;

  describe.each(['UTC', 'America/New_York', 'Asia/Kolkata'])('under TZ=%s', (zone) => {
    test.each([
      ['a plain timestamp, in the result', 'local AS time', (result) => result],
      ['a plain timestamp, as text', 'local::text AS time', ({ rows }) => rows],
      ['a timestamptz, in the result', 'instant AS time', (result) => result],
      ['a DATE and a TIME, in the result', 'local::date AS day, local::time AS clock', (result) => result],
      ['a DATE and a TIME, as rows', 'local::date AS day, local::time AS clock', ({ rows }) => rows],
    ])('%s keeps its clock', async (_, columns, pick) => {
      vi.stubEnv('TZ', zone);
      const result = await client.query(`SELECT ${columns}, n FROM (${LOCAL}) AS times`);
      expect(String(toFrame(pick(result), { timeZone: 'Europe/Berlin' }).index)).toBe(
        '2024-03-30T09:00:00+01:00 to 2024-03-31T15:00:00+02:00 (h)',
      );
    });

    test('a DATE in the result is its day in any timeZone', async () => {
      vi.stubEnv('TZ', zone);
      const result = await client.query(
        "SELECT date '2024-03-01' + n AS day, n FROM generate_series(0, 3) AS n",
      );
      expect(toFrame(result, { timeZone: 'Europe/Berlin' }).index.at(0)).toBe(
        Date.parse('2024-03-01T00:00+01:00'),
      );
    });
  });

  test('a TIMESTAMPTZ is an instant', async () => {
    vi.stubEnv('TZ', 'Asia/Tokyo');
    const { rows } = await client.query(
      "SELECT timestamptz '2024-03-01 00:00+09' + n * interval '1 hour' AS time, n FROM generate_series(0, 30) AS n",
    );
    expect(toFrame(rows).index.format(0)).toBe('2024-02-29T15:00:00+00:00');
  });
});

test('a Date at local midnight stays an instant with a timeZone, or a frequency of hours', () => {
  vi.stubEnv('TZ', 'Asia/Tokyo');
  const start = new Date(2024, 2, 1);
  const first = (options) => Series.from([1], { start, ...options }).index.at(0);
  expect(first({ freq: 'D' })).toBe(Date.UTC(2024, 2, 1));
  expect([first({ freq: 'h' }), first({ freq: 'D', timeZone: 'Asia/Tokyo' })]).toEqual([+start, +start]);
});
