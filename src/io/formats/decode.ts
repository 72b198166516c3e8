import { latin1Bytes, latin1Text, utf8Text } from '../../core/bytes.js';
import { LagcastError } from '../../core/errors.js';
import { isUtf8 } from '../../core/platform.js';
import { show, showList } from '../../core/text.js';
import { warn } from '../../core/warnings.js';

/** Bytes as text, without a byte-order mark. */
export async function decodeText(bytes: Uint8Array, encoding?: string): Promise<string> {
  const known = encoding ?? unicodeForm(bytes);
  const [name, ...others] = known ? [known] : await guessCodePages(bytes);
  const text = (name === 'utf-8' && !encoding ? utf8Text(bytes) : decode(bytes, name)).replace(
    /^\uFEFF+/,
    '',
  );
  if (text.includes('\0')) {
    throw new LagcastError(
      'INVALID_FILE',
      'It holds NUL bytes, so it is not text. Save it as CSV, JSON, Parquet or xlsx.',
    );
  }
  if (!known) {
    const word = /[^\s,;"]*[^\0-\x7f][^\s,;"]*/.exec(text)?.[0];
    warn(
      'INPUT_ADJUSTED',
      `The text is not UTF-8, and was read as ${name}. If ${show(word)} looks wrong, set encoding to another, such as ${showList(others, 5)}.`,
    );
  }
  return text;
}

function unicodeForm(bytes: Uint8Array): string | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'utf-16le';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'utf-16be';
  // Without a mark, UTF-16 shows itself by the zero half of each digit and comma.
  const head = bytes.subarray(0, 400);
  const zeros = (parity: number): number => head.filter((byte, i) => byte === 0 && i % 2 === parity).length;
  if (zeros(1) > head.length / 4) return 'utf-16le';
  if (zeros(0) > head.length / 4) return 'utf-16be';
  return isUtf8(bytes) ? 'utf-8' : undefined;
}

const OTHER_SCRIPTS = ['windows-1251', 'gbk', 'euc-kr', 'shift_jis', 'big5', 'windows-1253'];
const LATIN = ['windows-1252', 'windows-1250', 'windows-1254', 'windows-1257', 'macintosh'];

/** A few words are too little for statistics, but their bytes have a shape: what all of them match, and what one must. */
const SHAPES: [string, RegExp, RegExp][] = [
  [
    'windows-1251',
    /^[\xa8\xaa\xaf\xb2\xc0-\xdf]*[\xb3\xb8\xba\xbf\xe0-\xff]*$/,
    /^[\xc0-\xdf][\xe0-\xff]{2}/,
  ],
  ['euc-kr', /^(?:[\xb0-\xc8][\xa1-\xfe])+$/, /.{4}/],
  ['gbk', /^(?:[\xb0-\xd7][\xa1-\xfe])+$/, /[\xa1-\xbf]/],
];

/** The likeliest first. Judges by the words that are not ASCII, since digits would drown them. Short of good evidence it is Western. */
async function guessCodePages(bytes: Uint8Array): Promise<string[]> {
  const { analyse } = await import('./code-pages.js');
  const from =
    bytes.lastIndexOf(
      10,
      bytes.findIndex((byte) => byte > 127),
    ) + 1;
  const end = bytes.indexOf(10, from + 200_000);
  const lines = bytes.subarray(from, end < 0 ? undefined : end);
  const words =
    latin1Text(lines.subarray(0, 400_000)).match(/[A-Za-z]{0,40}[\x80-\xff][A-Za-z\x80-\xff]*/g) ?? [];
  const sample = latin1Bytes([...new Set(words)].join(' '));
  const shareOf = (low: number, high: number): number =>
    sample.filter((byte) => byte >= low && byte <= high).length / sample.length;
  // Western text has the odd accent. Text in another script has hardly anything else, or in Shift JIS every other byte.
  const isJapanese = sample.length > 5 && shareOf(0x81, 0x9f) > 0.4 && fits(lines, 'shift_jis');
  const otherScript = isJapanese || (shareOf(128, 255) > 0.6 && sample.length > 3);
  const best = analyse(sample).find(
    ({ name, confidence }) =>
      !/^(UTF|ISO-8859-[19]$|ISO-2022|ASCII)/.test(name) &&
      confidence >= (otherScript ? 1 : 50) &&
      fits(lines, name),
  );
  const isSure =
    best && (best.confidence >= 50 || !otherScript || /^(?:windows-1253|ISO-8859-7|GB|EUC)/.test(best.name));
  const byShape = SHAPES.find(
    ([name, word, some]) =>
      otherScript &&
      words.every((own) => word.test(own)) &&
      words.some((own) => some.test(own)) &&
      fits(lines, name),
  );
  const first = isSure ? best.name : isJapanese ? 'shift_jis' : (byShape?.[0] ?? best?.name);
  const usual = (otherScript ? OTHER_SCRIPTS : LATIN).filter(
    (name) => name !== first?.toLowerCase() && fits(lines, name),
  );
  return [first ?? usual.shift() ?? 'windows-1252', ...usual];
}

/** Half-width katakana is what Chinese and Korean look like in Shift JIS. */
function fits(bytes: Uint8Array, encoding: string): boolean {
  try {
    return !/[\uff61-\uff6f].*[\uff61-\uff6f]/.test(decode(bytes, encoding).slice(0, 2000));
  } catch {
    return false;
  }
}

function decode(bytes: Uint8Array, encoding: string): string {
  try {
    const decoder = new TextDecoder(encoding, { fatal: true });
    // Unless it is streaming, Node 20 decodes windows-1252 as Latin-1 and so loses the euro sign.
    return decoder.decode(bytes, { stream: true }) + decoder.decode();
  } catch (cause) {
    throw new LagcastError(
      'INVALID_FILE',
      `It cannot be read as ${show(encoding)}. Set encoding to a name such as "windows-1252", or save it as UTF-8.`,
      { cause },
    );
  }
}
