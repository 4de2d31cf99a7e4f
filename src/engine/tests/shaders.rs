//! The shaders as text: their validity, their layouts, and the formulas printed into them.

use super::*;
use crate::engine::compose::picture::{Picture, Request};
use crate::engine::compose::{frame, particles, reduced, scenery};
use crate::engine::grow::director;
use crate::engine::kept::{self, Kept};
use crate::engine::marks::Marker;
use crate::engine::plan::forecast::Detail;
use crate::engine::plan::shaders::{Program, Quads};
use crate::engine::plan::{TreePlan, uniforms};
use crate::engine::world::outlook::OutlookPlan;
use crate::gpu::bindings::Resources;
use crate::gpu::pipelines::{Pipelines, Recipe};
use crate::rule::key::Key;
use crate::schema::formula::{Formula, Var, arbitrary_source};
use crate::schema::size::Size;
use crate::wgsl::layout::Shared;
use crate::wgsl::{Source, wgsl};
use proptest::strategy::{Strategy, ValueTree};

fn parse(text: &str) -> naga::Module {
    let module = naga::front::wgsl::parse_str(text).unwrap_or_else(|error| panic!("{}", error.emit_to_string(text)));
    let mut validator =
        naga::valid::Validator::new(naga::valid::ValidationFlags::all(), naga::valid::Capabilities::default());
    validator.validate(&module).unwrap_or_else(|error| panic!("{}", error.emit_to_string(text)));
    module
}

#[test]
fn every_rule_makes_valid_shaders_in_every_style() {
    let rules = ["stick", "winter", "christmas", "acacia", "pine", "bezier", "flametree"];
    let styles = ["natural", "plain", "minimal", "themegray", "voronoi", "wisp", "nativeflora"];
    for (place, (name, style)) in rules.into_iter().flat_map(|name| styles.map(|style| (name, style))).enumerate() {
        let more = [
            "",
            "motion.time=0.5 motion.growth=0.5",
            "tree.seg_wid=y tree.seg_col=x leaves.shape=petal lighting.strength=1",
        ][place % 3];
        let document = scene(name, &format!("look.style={style} tree.depth=3 picture.size=64x64 {more}")).0;
        let marker = Marker::of(View::of(&document).unwrap());
        let plan = TreePlan::new(marker, [Detail::Exact, Detail::Draft(1e3)][place % 2], &Tuning::SOFTWARE).unwrap();
        let quads = [Quads::Strokes, Quads::Sprites, Quads::Patches];
        let occluding = quads.map(Program::Prepass).into_iter().chain([Program::Probe]).filter(|_| plan.occludes());
        let kernels = [Program::Grow, Program::ShadeWood, Program::ShadeFoliage, Program::Splat];
        let programs = kernels.into_iter().chain(quads.map(Program::Ink)).chain(occluding);
        let mut recipes = Vec::from_iter(programs.map(|program| plan.shaders.recipe(program)));
        if Kept::can_keep(&plan.marker) {
            let marker = Marker::of(View::of(&document).unwrap());
            let (batch, _) = TreePlan::keeping(marker, plan.marker.view.roots(), 1e3, &Tuning::SOFTWARE);
            recipes.extend(kernels[..3].iter().map(|program| batch.shaders.recipe(*program)));
            recipes.extend(kept::draw::recipes(&plan));
        }
        recipes.iter().for_each(|recipe| drop(parse(&recipe.source.text())));
    }
}

/// Translates as wgpu does for Metal, and for DirectX's old compiler and its new one.
fn translate(text: &str) {
    use naga::back::{hlsl, msl};
    let module = naga::front::wgsl::parse_str(text).unwrap();
    let mut validator =
        naga::valid::Validator::new(naga::valid::ValidationFlags::all(), naga::valid::Capabilities::all());
    let (info, is_wide) = (validator.validate(&module).unwrap(), text.contains("atomic<u64>"));
    let entries = || module.entry_points.iter().map(|entry| entry.name.as_str());
    // Metal has no 64-bit add.
    if !is_wide {
        let options = msl::Options { lang_version: (2, 1), ..Default::default() };
        let (metal, names) = msl::write_string(&module, &info, &options, &Default::default()).expect(text);
        assert!(
            names.entry_point_names.iter().all(Result::is_ok) && entries().all(|name| metal.contains(name)),
            "{text}"
        );
    }
    let shader_model = if is_wide { hlsl::ShaderModel::V6_6 } else { hlsl::ShaderModel::V5_1 };
    let (options, mut directx) = (hlsl::Options { shader_model, ..Default::default() }, String::new());
    let names = hlsl::Writer::new(&mut directx, &options, &Default::default()).write(&module, &info, None).expect(text);
    assert!(
        names.entry_point_names.iter().all(Result::is_ok) && entries().all(|name| directx.contains(name)),
        "{text}"
    );
}

#[test]
fn every_presets_shaders_translate_for_metal_and_directx() {
    let (sender, built) = std::sync::mpsc::channel();
    let mut renderer = tuned(Tuning::HARDWARE);
    renderer.gpu.tap = Some(std::sync::Arc::new(move |text| (sender.send(text.to_owned()), text.to_owned()).1));
    let can_be_wide = renderer.budget.tuning.wide_atomics;
    for (place, (name, _)) in Scene::presets().enumerate() {
        let blur = if name == "cliff" { 0.01 } else { 0.0 };
        let document = world(name, &format!("picture.size=640x360 camera.blur={blur}")).0;
        for is_wide in [false, true].into_iter().filter(|is_wide| !is_wide || (can_be_wide && place == 0)) {
            // Nothing is submitted, so a software driver compiles none of them.
            let mut encoder = renderer.gpu.encoder("test");
            // The renderer would take each frame that was dropped for one that had too few rounds.
            (renderer.budget.tuning.wide_atomics, renderer.margin) = (is_wide, 0.01);
            let recorded = renderer.frame(Some(&mut encoder), |context, cache, budget| {
                Picture::new(context, cache, budget, &document, Request::of(&document))?.draw_whole(context)?;
                reduced::Reducer::default().draw(context, (cache, budget), &document, (Size::new(320, 180), 1e5))
            });
            recorded.and_then(|_| renderer.gpu.check()).unwrap_or_else(|error| panic!("{name}: {error}"));
        }
    }
    let texts: std::collections::BTreeSet<String> = built.try_iter().collect();
    assert!(texts.len() > 5 * Scene::presets().count(), "{}", texts.len());
    texts.iter().for_each(|text| translate(text));
}

fn check_layout<T: Shared>() {
    let declarations =
        if T::NAME == "Step" { uniforms::List::declaration() } else { String::new() } + &T::declaration();
    let module = parse(&format!("{declarations}@group(0) @binding(0) var<uniform> shared_value: {};", T::NAME));
    let found = module.types.iter().find_map(|(_, found)| match &found.inner {
        naga::TypeInner::Struct { members, span } if found.name.as_deref() == Some(T::NAME) => {
            Some((members.iter().map(|member| member.offset as usize).collect(), *span as usize))
        }
        _ => None,
    });
    let expected: Vec<usize> = T::FIELDS.iter().map(|field| field.offset).collect();
    assert_eq!(found, Some((expected, size_of::<T>())), "{}", T::NAME);
}

#[test]
fn the_uniforms_are_where_the_shaders_look_for_them() {
    let marker = Marker::of(View::of(&world("cliff", "tree.depth=3").0).unwrap());
    check_uniforms(
        &OutlookPlan::new(&marker, marker.view.setup.surroundings().unwrap(), &Tuning::SOFTWARE, false).uniforms,
    );
    check_uniforms(&TreePlan::new(marker, Detail::Exact, &Tuning::SOFTWARE).unwrap().uniforms);
}

fn check_uniforms(uniforms: &crate::wgsl::uniforms::Uniforms) {
    let module = parse(&uniforms.declare(Source::new("test")).text());
    let mut blocks = 0;
    for (_, found) in module.types.iter() {
        let naga::TypeInner::Struct { members, span } = &found.inner else { continue };
        if found.name.as_deref() == Some("Uniforms") {
            assert_eq!((*span as usize, members.len()), (uniforms.bytes().len(), blocks));
            continue;
        }
        // Rust leaves no gap between these fields, so WGSL must not.
        let mut end = 0;
        for member in members {
            assert_eq!(member.offset, end, "{:?}.{:?}", found.name, member.name);
            end += module.types[member.ty].inner.size(module.to_ctx());
        }
        blocks += 1;
    }
    assert!(blocks > 5);
}

#[test]
fn shared_structs_have_the_same_offsets_in_rust_and_wgsl() {
    check_layout::<director::Limits>();
    check_layout::<director::Progress>();
    check_layout::<uniforms::Tile>();
    check_layout::<uniforms::Walk>();
    check_layout::<uniforms::Step>();
    check_layout::<uniforms::LightUniform>();
    check_layout::<scenery::Scenery>();
    check_layout::<particles::Particle>();
    check_layout::<uniforms::Batch>();
    check_layout::<frame::Reduced>();
    check_layout::<crate::engine::world::grass::Sod>();
}

/// Runs `body`, which sets `results[...]` from `inputs[id.x]`, and reads back `count` results.
fn run(functions: &str, body: &str, inputs: &[[f32; Var::COUNT]], count: usize) -> Vec<f32> {
    use wgpu::BufferUsages as Usage;
    let gpu = renderer().gpu;
    let source =
        Source::new("test").add(wgsl!("common/math")).add(wgsl!("common/formula")).add(functions.to_owned()).add(
            format!(
                "@bind var<storage, read> inputs: array<FormulaInput>;
@bind var<storage, read_write> results: array<f32>;
         @compute @workgroup_size(1) fn main(@builtin(global_invocation_id) id: vec3<u32>) {{ {body} }}"
            ),
        );
    let bytes = 4 * count as u64;
    let (given, results) = (
        gpu.buffer_of("inputs", inputs, Usage::STORAGE),
        gpu.buffer("results", bytes, Usage::STORAGE | Usage::COPY_SRC),
    );
    let (readable, mut encoder) = (gpu.buffer("results", bytes, Usage::MAP_READ), gpu.encoder("test"));
    let mut pass = encoder.begin_compute_pass(&Default::default());
    let resources = Resources::default().buffer("inputs", &given).buffer("results", &results);
    Pipelines::default().bind(&gpu, &Recipe::compute(source), &resources).set_compute(&mut pass);
    pass.dispatch_workgroups(inputs.len() as u32, 1, 1);
    drop(pass);
    encoder.copy_buffer_to_buffer(&results, 0, &readable, 0, bytes);
    gpu.run(encoder).unwrap();
    gpu.read(&readable, bytes, |bytes| bytemuck::cast_slice(bytes).to_vec()).unwrap()
}

#[test]
fn sine_and_cosine_are_as_good_as_f32() {
    let inputs: Vec<[f32; Var::COUNT]> = (-1000..1000).map(|step| [step as f32 * 0.00701; Var::COUNT]).collect();
    let results = run(
        "",
        "let v = sincos(inputs[id.x].x); results[2u * id.x] = v.x; results[2u * id.x + 1u] = v.y;",
        &inputs,
        4000,
    );
    for (input, result) in inputs.iter().zip(results.chunks(2)) {
        assert!(DVec2::from_angle(f64::from(input[0])).distance(DVec2::new(result[0].into(), result[1].into())) < 6e-7);
    }
}

#[test]
fn formulas_agree_on_the_cpu_and_the_gpu() {
    const FORMULAS: usize = 120;
    let mut runner = proptest::test_runner::TestRunner::deterministic();
    let formulas: Vec<Formula> = (0..FORMULAS)
        .map(|_| Formula::parse(&arbitrary_source().new_tree(&mut runner).unwrap().current()).unwrap())
        .collect();
    let input = |key: Key| {
        [
            4.0 * key.signed(0),
            6.0 * key.unit(1),
            key.signed(2),
            (1 + key.pick(3, 4)).into(),
            (1 + key.pick(4, 12)).into(),
            key.unit(5),
            key.unit(6),
            key.unit(7),
            (key.bits(8) >> 8).into(),
        ]
    };
    let inputs: Vec<[f32; Var::COUNT]> =
        (0..32).map(|seed| input(Key::root(seed)).map(|value: f64| value as f32)).collect();
    let functions: String =
        formulas.iter().enumerate().map(|(index, formula)| formula.wgsl(&format!("formula_{index}"))).collect();
    let body: String = (0..FORMULAS)
        .map(|index| format!("results[id.x * {FORMULAS}u + {index}u] = formula_{index}(inputs[id.x]);"))
        .collect();
    let mut compared = 0;
    for (input, results) in inputs.iter().zip(run(&functions, &body, &inputs, 32 * FORMULAS).chunks(FORMULAS)) {
        for (formula, result) in formulas.iter().zip(results) {
            assert!(result.is_finite(), "{}", formula.source());
            let at = |nudge: f64| {
                formula
                    .eval(&std::array::from_fn(|var| f64::from(input[var]) * (1.0 + nudge * (1.0 + var as f64 / 8.0))))
            };
            let tolerance = 2e-3 * at(0.0).abs().max(1.0);
            // Where rounding the inputs moves the answer, f32 has no one right result.
            if [-3e-6, 3e-6].into_iter().all(|nudge| (at(nudge) - at(0.0)).abs() < 0.1 * tolerance) {
                assert!(
                    (f64::from(*result) - at(0.0)).abs() < tolerance,
                    "{} at {input:?}: {result}, not {}",
                    formula.source(),
                    at(0.0)
                );
                compared += 1;
            }
        }
    }
    assert!(compared > 24 * FORMULAS, "{compared}");
}
