import { once } from 'node:events';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { inspect } from 'node:util';
import { expect, onTestFinished, test } from 'vitest';
import { fetchWeather } from '../../src/index.js';
import { expectRejection, scratchDir, takeWarnings, times } from '../support/helpers.js';

const HOUR = 3_600_000;
const NOW = Date.parse('2024-01-10T09:00Z');
const ARCHIVE_END = Date.parse('2024-01-05T11:00Z');

/** A stand-in for the service on loopback. Its archive says 1 and its forecast 2. `faults` answer the first requests. */
async function service(faults = []) {
  const state = { requests: [], open: 0, mostOpen: 0 };
  const server = createServer((request, response) => {
    const url = new URL(request.url, 'http://127.0.0.1');
    const query = Object.fromEntries(url.searchParams);
    state.requests.push({ path: url.pathname, ...query });
    state.mostOpen = Math.max(state.mostOpen, ++state.open);
    const isArchive = url.pathname === '/archive';
    const today = Date.parse('2024-01-10');
    const from = isArchive ? Date.parse(query.start_date) : today - 24 * HOUR * query.past_days;
    const to = isArchive ? Date.parse(query.end_date) + 24 * HOUR : today + 24 * HOUR * query.forecast_days;
    const stamps = times((to - from) / HOUR, (i) => from + i * HOUR);
    const hourly = {
      time: stamps.map((t) => t / 1000),
      temperature_2m: stamps.map((t) => (isArchive ? (t > ARCHIVE_END ? null : 1) : 2)),
    };
    const fault = faults.shift();
    setTimeout(() => {
      state.open--;
      if (fault) fault(response, hourly, query);
      else response.end(JSON.stringify({ hourly }));
    }, 5);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  const base = `http://127.0.0.1:${server.address().port}`;
  const cacheDir = scratchDir();
  const defaults = {
    latitude: 51.5,
    longitude: 7.5,
    start: '2024-01-01',
    end: '2024-01-02',
    variables: ['temperature_2m'],
    retryDelayMs: 1,
    now: () => NOW,
  };
  return Object.assign(state, {
    cacheDir,
    get: (options) =>
      fetchWeather({
        ...defaults,
        cacheDir,
        archiveUrl: `${base}/archive`,
        forecastUrl: `${base}/forecast`,
        ...options,
      }),
  });
}

const status =
  (code, body = '') =>
  (response) =>
    response.writeHead(code).end(body);

test('the archive is joined to the forecast at its last hour, in UTC, one request at a time', async () => {
  const api = await service();
  const [frame] = await Promise.all([
    api.get({ start: '2023-12-31', end: '2024-01-12', timeZone: 'Europe/Berlin' }),
    api.get({ latitude: 1 }),
  ]);
  const { values } = frame.series('temperature_2m');
  expect([frame.index.format(0), frame.index.format(-1)]).toEqual([
    '2023-12-31T00:00:00+01:00',
    '2024-01-12T23:00:00+01:00',
  ]);
  expect([frame.index.at(values.lastIndexOf(1)), frame.index.at(values.indexOf(2))]).toEqual([
    ARCHIVE_END,
    ARCHIVE_END + HOUR,
  ]);
  expect(api.mostOpen).toBe(1);
  for (const request of api.requests) {
    expect(request).toMatchObject({ timezone: 'GMT', timeformat: 'unixtime' });
    expect(['start_date', 'past_days'].map((name) => name in request)).toEqual([
      request.path === '/archive',
      request.path === '/forecast',
    ]);
  }
});

test('the past is cached for good, and a forecast until it is old', async () => {
  const api = await service();
  await api.get();
  await api.get({ now: () => NOW + 1000 * HOUR });
  expect(api.requests.length).toBe(1);
  await api.get({ end: '2024-01-12' });
  await api.get({ end: '2024-01-13' });
  expect(api.requests.length).toBe(2);
  await api.get({ end: '2024-01-12', now: () => NOW + 2 * HOUR });
  expect(api.requests.length).toBe(4);
});

test('offline it uses the cache or fails, and a damaged entry is fetched again', async () => {
  const api = await service();
  await expectRejection(api.get({ offline: true }), 'NETWORK', /cache does not hold/);
  await api.get({ end: '2024-01-12' });
  expect((await api.get({ end: '2024-01-12', offline: true, now: () => NOW + 5 * HOUR })).length).toBe(
    12 * 24,
  );
  expect(takeWarnings()[0]).toMatch(/STALE_CACHE.*2024-01-10T09:00/);
  for (const file of readdirSync(api.cacheDir)) writeFileSync(join(api.cacheDir, file), '{"format":1,');
  expect((await api.get()).length).toBe(48);
  expect(api.requests.length).toBe(3);
});

test('429, 5xx, a reply cut short and a time-out are retried, up to a limit', async () => {
  const cutShort = (response, hourly) => response.end(JSON.stringify({ hourly }).slice(0, 99));
  const api = await service([status(429), status(503), cutShort, () => 'never answers']);
  expect((await api.get({ retries: 5, timeoutMs: 1000 })).length).toBe(48);
  expect(api.requests.length).toBe(5);
  const down = await service(times(9, () => status(500)));
  await expectRejection(down.get({ retries: 2 }), 'NETWORK', /3 attempt.*HTTP 500/);
  expect([down.requests.length, readdirSync(down.cacheDir)]).toEqual([3, []]);
});

test('a 400 gives its reason at once, and the key stays out of errors and files', async () => {
  const api = await service([
    (response, _, query) =>
      status(400, JSON.stringify({ error: true, reason: `Key ${query.apikey} is wrong` }))(response),
  ]);
  const error = await api.get({ apiKey: 's3cret' }).catch((caught) => caught);
  expect(error.message).toMatch(/HTTP 400, Key \(key\) is wrong/);
  expect(api.requests).toEqual([expect.objectContaining({ apikey: 's3cret' })]);
  await api.get({ apiKey: 's3cret' });
  const files = readdirSync(api.cacheDir).map((file) => file + readFileSync(join(api.cacheDir, file)));
  expect(inspect(error) + files).not.toContain('s3cret');
});

test('nulls stay missing, and weather that does not exist is refused', async () => {
  const holed = (at) => (response, hourly) =>
    response.end(
      JSON.stringify({ hourly: { ...hourly, temperature_2m: hourly.temperature_2m.fill(null, ...at) } }),
    );
  const api = await service([holed([3, 4])]);
  expect((await api.get()).series('temperature_2m').toArray().slice(2, 5)).toEqual([1, null, 1]);
  expect(takeWarnings()).toEqual([expect.stringMatching(/2024-01-01T03:00/)]);
  await expectRejection(api.get({ end: '2024-01-26' }), 'INVALID_OPTION', /through 2024-01-25/);
  await expectRejection(
    (await service([holed([24])])).get({ start: '2020-01-01', end: '2020-01-05' }),
    'MISSING_VALUE',
    /from 2020-01-02T00:00/,
  );
});
