module.exports = require('@concrt/compiler/rollup');
