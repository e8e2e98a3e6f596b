module.exports = require('@concrt/compiler/bun');
