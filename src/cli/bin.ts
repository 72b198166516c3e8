#!/usr/bin/env node
import { fileError } from '../io/files/source.js';
import { main } from './main.js';
import { note } from './terminal/messages.js';

// A reader such as `head` may close the pipe early. That is not a failure.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code === 'EPIPE') return;
  const fault = fileError(error, 'write', 'standard output');
  if (fault === error) throw error;
  note(`error: ${(fault as Error).message}`);
  process.exit(2);
});

process.exitCode = await main(process.argv.slice(2));
