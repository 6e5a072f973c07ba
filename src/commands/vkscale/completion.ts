export { Completion as default } from '../../cli/completion.js';
