// Empties the current package's output, so that a deleted source leaves no compiled file behind.
import { rmSync } from 'node:fs';

rmSync('dist', { recursive: true, force: true });
