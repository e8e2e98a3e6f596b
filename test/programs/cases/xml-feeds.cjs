const { XMLParser } = require('fast-xml-parser');
const { digest } = require('./lib/digest.cjs');

const parser = new XMLParser({ ignoreAttributes: false, isArray: (name) => name === 'item' });

const feeds = Array.from({ length: 60 }, (_, i) => {
  const item = (n) => `<item id="${i}-${n}"><title>News &amp; views ${n}</title></item>`;
  const items = Array.from({ length: 1 + (i % 4) }, (_, n) => item(n)).join('');
  return `<rss version="2.0"><channel><title>Feed ${i}</title>${items}</channel></rss>`;
});

// parallel
const headlines = feeds.map((xml) => {
  const { channel } = parser.parse(xml).rss;
  return channel.item.map((item) => ({ feed: channel.title, id: item['@_id'], text: item.title }));
});

console.log(headlines.flat().length, digest(headlines));
