import { DENYING_INSPECTOR, REGISTER } from './compiled';

const denial = process.env.COMPILED_WITH_INSPECTOR ? [] : DENYING_INSPECTOR;
Object.assign(globalThis, { SAMPLE_FLAGS: [...denial, '--import', REGISTER] });
