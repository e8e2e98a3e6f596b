const semver = require('semver');
const { digest } = require('./lib/digest.cjs');

const published = Array.from({ length: 60 }, (_, i) => {
  const version = `${Math.floor(i / 20)}.${Math.floor(i / 4) % 5}.${i % 4}`;
  return i % 9 === 8 ? `${version}-beta.1` : version;
});

const dependencies = Array.from({ length: 90 }, (_, i) => ({
  name: `dependency-${i}`,
  range: `${['^', '~', '>='][i % 3]}${i % 4}.${i % 5}.0`,
}));

// parallel
dependencies.forEach((dependency) => {
  dependency.wanted = semver.maxSatisfying(published, dependency.range);
  if (dependency.wanted) {
    dependency.update = semver.diff(semver.minVersion(dependency.range), dependency.wanted);
  }
});

console.log(dependencies[1], digest(dependencies));
