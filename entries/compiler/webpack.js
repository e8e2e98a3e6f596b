module.exports = require('@concrt/compiler/webpack');
