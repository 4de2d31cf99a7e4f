//! Draws a world's land, grass and sky for one picture. `setup/world/` says what they are.
//!
//! | pass | once for | shader | leaves |
//! | --- | --- | --- | --- |
//! | horizons | a picture | `horizon.wgsl` | a table that any ray can search for the land and its far woods |
//! | dome | a picture | `dome.wgsl` | the soft part of the sky, small |
//! | depths | a tile | `depths.wgsl` | the land in the depth prepass, so that it hides trees |
//! | ground, grass | a tile | `ground.wgsl`, `grass.wgsl` | the canvas behind the trees, and blades before their trunks |

pub(crate) mod grass;
pub(crate) mod heavens;
mod numbers;
pub(crate) mod outlook;
mod rings;
