//! The layouts of the engine's pipelines.

use crate::gpu::Gpu;
use crate::gpu::pipelines::{Bindings, Slot};

pub(crate) struct Layouts {
    pub growth: Bindings,
    pub director: Bindings,
    pub take: Bindings,
    pub guide: Bindings,
    pub reservoir: Bindings,
    pub sky: Bindings,
    pub fronts: Bindings,
    pub quads: Bindings,
    pub resolve: Bindings,
    pub scenery: Bindings,
    /// The scenery's numbers, and the light's maps.
    pub ground: Bindings,
    pub blit: Bindings,
    /// The passes of a reduced frame.
    pub crown: Bindings,
    pub flatten: Bindings,
    pub stretch: Bindings,
    pub limbs: Bindings,
}

impl Layouts {
    /// The bindings of `growth` that the quads' passes have too.
    pub const FRONTS: &[usize] = &[0, 1, 4, 16, 18, 20, 21];
    pub const QUADS: &[usize] = &[0, 1, 3, 4, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21];
    const LIMBS: &[usize] = &[0, 1, 3, 12, 13, 18, 19, 20];
    const LIGHT: &[usize] = &[0, 12, 13, 18, 19, 20];

    pub fn new(gpu: &Gpu) -> Self {
        use Slot::{Depths, Nearest, Numbers, Picture, Read, Results, Sampler, Uniform, Volume, Write};
        let in_order = |slots: &[Slot]| (0..).zip(slots.iter().copied()).collect::<Vec<_>>();
        let growth = in_order(&[
            Uniform, Uniform, Uniform, Uniform, Write, Read, Write, Write, Write, Write, Uniform, Read, Volume,
            Sampler, Depths, Numbers, Numbers, Write, Uniform, Numbers, Nearest, Numbers, Numbers,
        ]);
        let some = |places: &[usize]| places.iter().map(|place| growth[*place]).collect::<Vec<_>>();
        let guide = [(1, Uniform), (2, Results), (3, Numbers), (4, Read), (5, Uniform), (14, Depths)];
        let resolve = [(0, Uniform), (1, Uniform), (4, Read), (14, Depths), (15, Numbers), (17, Read)];
        let crown = [(22, Uniform), (23, Sampler), (24, Picture), (25, Picture), (26, Picture)];
        Self {
            growth: Bindings::new(gpu, "growth", true, &growth),
            director: Bindings::new(gpu, "director", true, &in_order(&[Read, Write, Write, Write, Write])),
            take: Bindings::new(gpu, "take", true, &in_order(&[Read, Read, Read, Write])),
            reservoir: Bindings::new(gpu, "reservoir", true, &[(0, Write), (1, Write), (7, Write)]),
            sky: Bindings::new(gpu, "sky", true, &in_order(&[Uniform, Write, Write])),
            guide: Bindings::new(gpu, "guide", true, &guide),
            fronts: Bindings::new(gpu, "fronts", false, &some(Self::FRONTS)),
            quads: Bindings::new(gpu, "quads", false, &some(Self::QUADS)),
            resolve: Bindings::new(gpu, "resolve", false, &resolve),
            scenery: Bindings::new(gpu, "scenery", false, &in_order(&[Uniform, Picture, Sampler, Picture, Picture])),
            ground: Bindings::new(gpu, "ground", false, &some(Self::LIGHT)),
            crown: Bindings::new(gpu, "crown", false, &[&resolve[..], &crown[..1]].concat()),
            flatten: Bindings::new(
                gpu,
                "flatten",
                false,
                &in_order(&[Uniform, Sampler, Picture, Picture, Picture, Picture]),
            ),
            stretch: Bindings::new(gpu, "stretch", false, &in_order(&[Uniform, Sampler, Picture])),
            limbs: Bindings::new(gpu, "limbs", false, &[&some(Self::LIMBS)[..], &crown].concat()),
            blit: Bindings::new(gpu, "blit", false, &in_order(&[Uniform, Picture])),
        }
    }
}
