import { once } from 'node:events';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { inspect } from 'node:util';
import { expect, onTestFinished, test } from 'vitest';
import { Frame, fetchWeather, Series, weather } from '../../src/index.js';
import { expectError, expectRejection, scratchDir, takeWarnings, times } from '../support/helpers.js';

const HOUR = 3_600_000;
const NOW = Date.parse('2024-01-10T09:00Z');
const ARCHIVE_END = Date.parse('2024-01-05T11:00Z');

/** A stand-in for the service on loopback. Its archive says 1 and its forecast 2. `faults` answer the first requests. */
async function service(faults = [], { columns = {}, plan = 'free' } = {}) {
  const state = { requests: [], open: 0, mostOpen: 0 };
  const server = createServer((request, response) => {
    const url = new URL(request.url, 'http://127.0.0.1');
    const query = Object.fromEntries(url.searchParams);
    state.requests.push({ path: url.pathname, ...query });
    state.mostOpen = Math.max(state.mostOpen, ++state.open);
    const isArchive = url.pathname === '/archive';
    const today = Date.parse('2024-01-10');
    const from = query.start_date ? Date.parse(query.start_date) : today - 24 * HOUR * query.past_days;
    const to = query.end_date
      ? Date.parse(query.end_date) + 24 * HOUR
      : today + 24 * HOUR * query.forecast_days;
    const stamps = times((to - from) / HOUR, (i) => from + i * HOUR);
    const hourly = {
      time: stamps.map((t) => t / 1000),
      temperature_2m: stamps.map((t) => (isArchive ? (t > ARCHIVE_END ? null : 1) : 2)),
    };
    for (const [name, value] of Object.entries(columns))
      hourly[name] = stamps.map((t) => value(t, url.pathname));
    const fault =
      plan === 'standard' && isArchive
        ? refusal(403, 'Needs the API Professional or Enterprise plan')
        : faults.shift();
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
    base,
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

const refusal = (code, reason) => status(code, JSON.stringify({ error: true, reason }));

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

test('with a Standard key the recent past comes from the forecast, and the rest names the plan', async () => {
  const api = await service([], { plan: 'standard' });
  const week = { apiKey: 'k', start: '2024-01-10', end: '2024-01-17', timeZone: 'Europe/Berlin' };
  for (const offline of [false, true])
    expect((await api.get({ ...week, offline })).series('temperature_2m').toArray()).toEqual(
      times(8 * 24, () => 2),
    );
  await expectRejection(
    api.get({ ...week, start: '2023-10-09' }),
    'INVALID_OPTION',
    /before 2023-10-10.*Professional/,
  );
});

test('the limit of a minute is waited out, and that of an hour or a day is not', async () => {
  const limit = (span) => refusal(429, `${span} API request limit exceeded.`);
  const api = await service(times(7, () => limit('Minutely')));
  expect((await api.get()).length).toBe(48);
  await expectRejection((await service([limit('Minutely')])).get({ retries: 0 }), 'NETWORK', /1 attempt/);
  for (const span of ['Hourly', 'Daily']) {
    const spent = await service([limit(span)]);
    await expectRejection(spent.get(), 'NETWORK', /limit exceeded. What was fetched is cached/);
    expect(spent.requests).toHaveLength(1);
  }
});

test('the last days of the archive are fetched again until they are settled', async () => {
  let revision = 1;
  const api = await service([], { columns: { temperature_2m: () => revision } });
  const after = async (days) => {
    const frame = await api.get({ end: '2024-01-09', now: () => NOW + days * 24 * HOUR });
    revision++;
    return frame.series('temperature_2m').values.at(-1);
  };
  expect([await after(0), await after(1), await after(8), await after(300)]).toEqual([1, 2, 3, 3]);
});

test('a variable that the archive lacks comes from past forecasts', async () => {
  const api = await service([], {
    columns: { visibility: (_, path) => ({ '/past': 7, '/forecast': 9 })[path] ?? null },
  });
  const options = { variables: ['temperature_2m', 'visibility'], start: '2023-06-01', end: '2024-01-10' };
  const frame = await api.get({ ...options, pastForecastUrl: `${api.base}/past` });
  expect(frame.series('visibility').toArray()).toEqual(
    times(frame.length, (i) => (i < frame.length - 24 ? 7 : 9)),
  );
  expect(frame.series('temperature_2m').values[0]).toBe(1);
  await api.get(options);
  expect(takeWarnings()).toEqual([
    expect.stringMatching(/no visibility .* from 2023-06-01T00:00.* to 2023-10-09T23:00/),
  ]);
});

const at = (table, name, start, freq, count) =>
  weather(table)
    .compute(Series.from(times(count), { start, freq }).index)
    .series(name)
    .toArray();

test.each(['2023-12-31', '2024-01-02', '2024-01-09', '2024-01-12'])(
  'the rain of the last hour of %s stays on that day',
  async (day) => {
    const midnight = Date.parse(day) + 24 * HOUR;
    const api = await service([], { columns: { precipitation: (t) => (t === midnight ? 24 : 0) } });
    const table = await api.get({ variables: ['precipitation'], start: day, end: day });
    expect(table.series('precipitation').toArray()).toEqual(times(24, (hour) => (hour === 23 ? 24 : 0)));
    expect(at(table, 'precipitation', day, 'D', 1)).toEqual([1]);
    expect(at(table, 'precipitation', `${day}T22:30`, '15min', 6)).toEqual([0, 0, 24, 24, 24, 24]);
  },
);

test('amounts reach the last hour of the forecast', async () => {
  const api = await service([], { columns: { rain: () => 3 } });
  expect((await api.get({ variables: ['rain'], end: '2024-01-25' })).series('rain').values.at(-1)).toBe(3);
});

test('angles go the short way round, codes are never blended, and the last hour is whole', () => {
  const columns = {
    wind_direction_10m: [350, 10, 80, 100],
    weather_code: [0, 95, 3, 61],
    temp: [0, 4, 8, 12],
  };
  const table = Frame.from(columns, { start: '2024-01-01T00:00', freq: 'h' });
  expect(at(table, 'wind_direction_10m', '2024-01-01T00:00', '2h', 2)).toEqual([0, 90]);
  expect(at(table, 'wind_direction_10m', '2024-01-01T00:00', '15min', 4)).toEqual([350, 355, 0, 5]);
  expect(at(table, 'weather_code', '2024-01-01T00:00', '2h', 2)).toEqual([95, 61]);
  expect(at(table, 'weather_code', '2024-01-01T00:00', '30min', 3)).toEqual([0, 0, 95]);
  expect(at(table, 'temp', '2024-01-01T02:45', '15min', 5)).toEqual([11, 12, 12, 12, 12]);
  expectError(() => at(table, 'temp', '2024-01-01T03:45', '15min', 2), 'MISSING_EXOG', /04:00/);
});
