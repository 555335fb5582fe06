// Empties a package's dist before it is built, since tsc leaves the output of moved and deleted sources behind.
import { rmSync } from 'node:fs';

rmSync('dist', { recursive: true, force: true });
