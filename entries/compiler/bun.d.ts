import concrt = require('@concrt/compiler/bun');

export = concrt;
