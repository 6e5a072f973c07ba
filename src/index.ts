/** The library's public entry. */
export { InputError, type Origin, type Warning } from './input/errors.js';
export {
  type Image,
  type ImageConfig,
  type ImageNode,
  resolveInImage,
} from './input/image/image.js';
export { openImage, type OpenImageOptions } from './input/image/open.js';
