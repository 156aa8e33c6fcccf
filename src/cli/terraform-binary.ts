export { findTerraform } from '../backend/jobs/runner/programs';
