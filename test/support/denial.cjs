const major = Number.parseInt(process.versions.node);

/** Node's permission model with everything else allowed, which leaves only the inspector denied. */
exports.DENYING_INSPECTOR = [
  major < 22 ? '--experimental-permission' : '--permission',
  ...['fs-read=*', 'fs-write=*', 'worker', 'child-process', 'addons'].map((to) => `--allow-${to}`),
  ...(major < 25 ? [] : ['--allow-net']),
  '--no-warnings',
];
