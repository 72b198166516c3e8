import { isIP } from 'node:net';
import { LagcastError } from '../../core/errors.js';

/** By the word with which Redis starts a refusal. */
const REMEDIES: readonly (readonly [RegExp, string])[] = [
  [/\bOOM\b/, 'It is full. Raise its maxmemory, or run the data in parts.'],
  [/\bREADONLY\b/, 'It is a replica. Give the address of the primary.'],
  [/\bNOPERM\b/, 'Let the user run that command, on the keys that start with bull: or lagcast:.'],
  [/\bMISCONF\b/, 'It cannot save to its disk. See its log.'],
];

/** Where a Redis is. It keeps its password to itself, so that it can be printed. */
export class Address {
  /** The URL without its user and password. */
  readonly label: string;
  readonly #url: URL;
  readonly #username: string;
  readonly #password: string;

  constructor(given: unknown) {
    try {
      const url = new URL(given as string);
      const isRedis = /^rediss?:$/.test(url.protocol) && url.hostname && /^(\/\d*)?$/.test(url.pathname);
      if (!isRedis || url.search || url.hash) throw new TypeError();
      this.#url = url;
      this.#username = decodeURIComponent(url.username);
      this.#password = decodeURIComponent(url.password);
      this.label = `${url.protocol}//${url.host}${url.pathname}`;
    } catch {
      // Neither the text nor the cause is passed on, since either may hold a password.
      throw new LagcastError(
        'INVALID_OPTION',
        'The Redis URL must have the form redis://[user][:password@]host[:port][/database], or rediss:// for TLS. ' +
          'Percent-encode any / ? # or % in the password.',
      );
    }
  }

  clientOptions(): {
    host: string;
    port: number;
    db: number;
    username?: string;
    password?: string;
    tls?: object;
  } {
    const { hostname, port, pathname, protocol } = this.#url;
    const host = hostname.replace(/^\[|\]$/g, '');
    return {
      host,
      port: Number(port || 6379),
      db: Number(pathname.slice(1)),
      username: this.#username || undefined,
      password: this.#password || undefined,
      tls: protocol === 'rediss:' ? { servername: isIP(host) ? undefined : host } : undefined,
    };
  }

  /** The message of a client's error. The error itself must go no further: it lists the arguments of a failed login. */
  describe(error: unknown): string {
    const { message, code } = error as NodeJS.ErrnoException;
    const text = (message || code || String(error)).trim().replace(/\.$/, '');
    return this.#password ? text.replaceAll(this.#password, '***') : text;
  }

  failure(cause: unknown): LagcastError {
    if (cause instanceof LagcastError) return cause;
    const fault = this.describe(cause);
    const remedy =
      REMEDIES.find(([pattern]) => pattern.test(fault))?.[1] ??
      'Check that it is running, and the address, password and certificate.';
    return new LagcastError('NETWORK', `Cannot use Redis at ${this.label}: ${fault}. ${remedy}`);
  }
}
