import concrt = require('@concrt/compiler/vite');

export = concrt;
