import { sha256 } from './platform.js';

/** SHA-256, in hexadecimal. */
export function hashOf(content: string | Uint8Array): string {
  return Array.from(sha256(content), (byte) => byte.toString(16).padStart(2, '0')).join('');
}
