//! Holds each preset, as this adapter draws it, to its stored thumbnail.

use super::report::Failure;
use super::statistics::{blocks, decibels};
use crate::scene::thumbnail;
use crate::{Error, Renderer, Result, Scene};
use serde::Serialize;
use std::time::Instant;

/// Adapters differ in grain, which blocks average out. A missing shadow or star field falls well below this.
const LEAST_DECIBELS: f64 = 38.0;

#[derive(Debug, Serialize)]
pub(crate) struct Likeness {
    pub name: &'static str,
    pub likeness_decibels: f64,
    pub picture_hash: String,
    /// Nearly all of it is the compiling of its shaders.
    pub seconds: f64,
}

impl Likeness {
    pub(super) fn failure(&self) -> Option<Failure> {
        let error =
            format!("it is unlike its thumbnail, at {:.1} dB; the least is {LEAST_DECIBELS}", self.likeness_decibels);
        (self.likeness_decibels < LEAST_DECIBELS).then(|| Failure { step: format!("preset {}", self.name), error })
    }
}

pub(super) fn check(renderer: &mut Renderer, name: &'static str) -> Result<Likeness> {
    let (scene, start) = (Scene(thumbnail::framed(Scene::preset(name)?.0)), Instant::now());
    let (drawn, seconds) = (renderer.render(&scene)?.rgba, start.elapsed().as_secs_f64());
    let stored = thumbnail::stored(&scene.0).ok_or_else(|| Error::input("this build has no thumbnail of it"))?;
    let [first, second] = [&drawn, &stored].map(|rgba| blocks(rgba, thumbnail::SIZE.width));
    Ok(Likeness {
        name,
        likeness_decibels: decibels(&first, &second),
        picture_hash: format!("{:08x}", crc32fast::hash(&drawn)),
        seconds,
    })
}
