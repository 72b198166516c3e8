import { register } from 'lagcast';

// It ends its whole worker, as running out of memory would.
register('fatal', () => process.kill(process.pid, 'SIGKILL'));
