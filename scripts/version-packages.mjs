// Applies the pending changesets. Changesets leaves the root package and the lockfile behind.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { published, root } from './layers.mjs';
import { npm } from './npm.mjs';

function setPeerRange(range) {
  const workspaces = published.slice(1).map(({ name }) => `--workspace=@concrt/${name}`);
  npm(['pkg', 'set', `peerDependencies.@concrt/scheduler=${range}`, ...workspaces], root);
}

// Changesets makes a major release of any package whose peer leaves its range, as an exact one must.
setPeerRange('*');
npm(['exec', '--no', '--', 'changeset', 'version'], root);
const { version } = JSON.parse(readFileSync(join(published[0].folder, 'package.json'), 'utf8'));
setPeerRange(version);
npm(['pkg', 'set', `version=${version}`], root);
npm(['install', '--package-lock-only', '--ignore-scripts', '--prefer-offline'], root);
