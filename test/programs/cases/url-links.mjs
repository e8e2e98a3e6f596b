import { digest } from './lib/digest.cjs';

const base = new URL('https://docs.example.com/guide/start/');

const hrefs = Array.from({ length: 50 }, (_, i) => [
  `../topic-${i}#usage`,
  `/search?q=page ${i}&utm_campaign=spring`,
  `https://Partner.example.org:443/offer/${i}`,
]).flat();

// parallel
const links = hrefs.map((href) => {
  const url = new URL(href, base);
  url.hash = '';
  url.searchParams.delete('utm_campaign');
  return { url, external: url.origin !== base.origin };
});

console.log(links[1].url.search, digest(links));
