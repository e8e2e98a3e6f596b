// Writes one tarball for each package to tarballs/, or to the folder given.
import { mkdirSync, readdirSync, rmSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { published, root } from './layers.mjs';
import { npm } from './npm.mjs';

const [given] = process.argv.slice(2);
const destination = given ? resolve(process.env.INIT_CWD ?? '', given) : join(root, 'tarballs');

mkdirSync(destination, { recursive: true });
// Left there, an older version would match `concrt-*.tgz` too.
const isOurs = (file) => published.some(({ name }) => file.startsWith(`concrt-${name}-`));
for (const file of readdirSync(destination)) {
  if (isOurs(file) && file.endsWith('.tgz')) rmSync(join(destination, file));
}

const workspaces = published.map(({ name }) => `--workspace=@concrt/${name}`);
npm(['pack', '--loglevel=error', '--pack-destination', destination, ...workspaces], root);
