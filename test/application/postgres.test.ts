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
