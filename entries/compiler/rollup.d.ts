import concrt = require('@concrt/compiler/rollup');

export = concrt;
