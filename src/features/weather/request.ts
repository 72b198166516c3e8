import { setTimeout as sleep } from 'node:timers/promises';
import { type ErrorCode, LagcastError } from '../../core/errors.js';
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
/** The service forgets its count of calls once a minute, and does not say when. */
const LIMIT_WINDOW_MS = 61_000;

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
  for (let attempt = 0, failures = 0, waited = 0; ; attempt++) {
    const outcome = await attemptOnce(url, settings);
    if ('hourly' in outcome) return outcome.hourly;
    const fault = hide(outcome.fault).slice(0, 300).replace(/\.$/, '');
    const refusal = refusalOf(outcome.status, fault);
    if (refusal)
      throw new LagcastError(refusal.code, `${url.host} refused the request: ${fault}. ${refusal.remedy}`);
    const willPass = outcome.status === 429 && /minutely/i.test(fault) && waited < LIMIT_WINDOW_MS;
    if (retries === 0 || (!willPass && failures++ >= retries)) {
      throw new LagcastError(
        'NETWORK',
        `${url.host} gave no weather in ${attempt + 1} attempt(s): ${fault}. Try again later.`,
      );
    }
    const pause = Math.min(
      Math.max((retryDelayMs || Number(willPass)) * 2 ** attempt, outcome.waitMs ?? 0),
      LONGEST_WAIT_MS,
    );
    await sleep(pause, undefined, { signal });
    waited += pause;
  }
}

/** The error for an answer that trying again soon would not change. */
function refusalOf(
  status: number | undefined,
  fault: string,
): { code: ErrorCode; remedy: string } | undefined {
  if (status === 429 && /(hourly|daily) API request limit/i.test(fault))
    return { code: 'NETWORK', remedy: 'What was fetched is cached, so the same call will go on from there.' };
  if (status === undefined || status >= 500 || status === 429 || status === 408) return undefined;
  return { code: 'INVALID_OPTION', remedy: 'Check the options.' };
}

/** Whether the service refused because the key's plan does not include it. */
export function needsHigherPlan(error: unknown): boolean {
  return error instanceof LagcastError && /HTTP 403.* plan\b/.test(error.message);
}

type Outcome = { hourly: Hourly } | { fault: string; status?: number; waitMs?: number };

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
      status,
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
