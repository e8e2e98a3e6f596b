import concrt = require('@concrt/compiler/webpack');

export = concrt;
