import { LagcastError, withContext } from '../../core/errors.js';
import { isRecord } from '../../core/options.js';
import { loadBytes } from '../files/source.js';
import { decodeText } from './decode.js';

/** A file that holds one JSON object, such as a configuration or an experiment. */
export async function readJsonObject(path: string): Promise<Record<string, unknown>> {
  const content = await decodeText(await loadBytes(path));
  return withContext(path, () => parseObject(content));
}

export function parseObject(json: string): Record<string, unknown> {
  let value: unknown;
  try {
    value = JSON.parse(json);
  } catch (cause) {
    throw new LagcastError(
      'INVALID_FILE',
      `It is not valid JSON (${(cause as Error).message.replace(/\s+/g, ' ')}). Correct it.`,
      { cause },
    );
  }
  if (isRecord(value)) return value;
  throw new LagcastError('INVALID_FILE', 'It must hold one JSON object.');
}
