import yaml from 'js-yaml';
import { digest } from './lib/digest.cjs';

const defaults = { replicas: 1, restart: 'always' };

const manifests = Array.from({ length: 80 }, (_, i) =>
  i % 17 === 5
    ? 'name: [unclosed'
    : `name: service-${i}\nreleased: 2024-03-${10 + (i % 20)}\nports:\n  - ${8000 + i}\n`,
);

// parallel
const normalised = manifests.map((text) => {
  try {
    return yaml.dump({ ...defaults, ...yaml.load(text) }, { sortKeys: true });
  } catch (error) {
    if (!(error instanceof yaml.YAMLException)) throw error;
    return `# line ${error.mark.line}: ${error.reason}`;
  }
});

console.log(normalised[5], digest(normalised));
