export { rowKindsOf } from './iam';
