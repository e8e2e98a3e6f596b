module.exports = require('@concrt/compiler/esbuild');
