module.exports = require('@concrt/compiler/vite');
