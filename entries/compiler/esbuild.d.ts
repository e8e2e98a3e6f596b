import concrt = require('@concrt/compiler/esbuild');

export = concrt;
