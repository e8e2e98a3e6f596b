declare const SWEPT_SETTINGS: Record<string, string>;

Object.assign(process.env, SWEPT_SETTINGS);
