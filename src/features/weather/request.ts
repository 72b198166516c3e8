import { setTimeout as sleep } from 'node:timers/promises';
import { LagcastError } from '../../core/errors.js';
import { isRecord } from '../../core/options.js';
import { show } from '../../core/text.js';

/** The `hourly` part of a reply: Unix seconds under `time`, and an array as long for each variable. */
export type Hourly = { readonly time: readonly number[] } & Readonly<
  Record<string, readonly (number | null)[]>
>;

export interface RequestSettings {
  readonly variables: readonly string[];
  readonly apiKey?: string | undefined;
  readonly timeoutMs: number;
  readonly retries: number;
  readonly retryDelayMs: number;
  readonly signal?: AbortSignal | undefined;
}

const LONGEST_WAIT_MS = 30_000;

/** The service limits concurrent requests, so all of them in this process wait their turn. */
let queue: Promise<unknown> = Promise.resolve();

/** Asks for hourly data, trying again after failures that may pass. No error or message holds the API key. */
export function requestHourly(url: URL, settings: RequestSettings): Promise<Hourly> {
  const result = queue.then(() => withRetries(url, settings));
  queue = result.catch(() => undefined);
  return result;
}

export function isHourly(value: unknown, variables: readonly string[]): value is Hourly {
  if (!isRecord(value) || !Array.isArray(value.time) || !value.time.every(Number.isInteger)) return false;
  const { length } = value.time;
  return variables.every((name) => {
    const column = value[name];
    return (
      Array.isArray(column) &&
      column.length === length &&
      column.every((cell) => cell === null || Number.isFinite(cell))
    );
  });
}

async function withRetries(url: URL, settings: RequestSettings): Promise<Hourly> {
  const { apiKey, retries, retryDelayMs, signal } = settings;
  const hide = (text: string): string =>
    apiKey ? text.replaceAll(apiKey, '(key)').replaceAll(encodeURIComponent(apiKey), '(key)') : text;
  for (let attempt = 0; ; attempt++) {
    const outcome = await attemptOnce(url, settings);
    if ('hourly' in outcome) return outcome.hourly;
    const fault = hide(outcome.fault).slice(0, 300);
    if (outcome.final)
      throw new LagcastError(
        'INVALID_OPTION',
        `${url.host} refused the request: ${fault}. Check the options.`,
      );
    if (attempt >= retries) {
      throw new LagcastError(
        'NETWORK',
        `${url.host} gave no weather in ${attempt + 1} attempt(s): ${fault}. Try again later.`,
      );
    }
    await sleep(
      Math.min(Math.max(retryDelayMs * 2 ** attempt, outcome.waitMs ?? 0), LONGEST_WAIT_MS),
      undefined,
      { signal },
    );
  }
}

type Outcome = { hourly: Hourly } | { fault: string; final?: boolean; waitMs?: number };

async function attemptOnce(
  url: URL,
  { apiKey, timeoutMs, signal, variables }: RequestSettings,
): Promise<Outcome> {
  signal?.throwIfAborted();
  const keyed = new URL(url);
  if (apiKey) keyed.searchParams.set('apikey', apiKey);
  const controller = new AbortController();
  const abort = (): void => controller.abort();
  const timer = setTimeout(abort, timeoutMs);
  signal?.addEventListener('abort', abort);
  try {
    // A redirect is not followed, because it would carry the key to another host.
    const response = await fetch(keyed, { signal: controller.signal, redirect: 'manual' });
    const body = parse(await response.text());
    const { status } = response;
    if (status === 200) {
      return isHourly(body?.hourly, variables)
        ? { hourly: body.hourly }
        : { fault: 'the reply was cut short or is not hourly data' };
    }
    return {
      fault: `HTTP ${status}${typeof body?.reason === 'string' ? `, ${body.reason}` : ''}`,
      final: status < 500 && status !== 429 && status !== 408,
      waitMs: 1000 * Number(response.headers.get('retry-after')) || 0,
    };
  } catch (error) {
    signal?.throwIfAborted();
    const code = ((error as Error).cause as NodeJS.ErrnoException | undefined)?.code;
    return {
      fault: controller.signal.aborted
        ? `no answer within ${timeoutMs} ms`
        : `the connection failed (${show(code)})`,
    };
  } finally {
    clearTimeout(timer);
    signal?.removeEventListener('abort', abort);
  }
}

function parse(text: string): Record<string, unknown> | undefined {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}
